# ---
# jupyter:
#   jupytext:
#     formats: ipynb,py:percent
#     text_representation:
#       extension: .py
#       format_name: percent
#       format_version: '1.3'
#       jupytext_version: 1.19.8
#   kernelspec:
#     display_name: Python 3 (ipykernel)
#     language: python
#     name: python3
# ---

# %% [markdown]
# # A template for fractures that end on each other
#
# Many fractures are short only because they stopped at an older fracture, or because the boundary
# of the map cuts them. This notebook fits a model in which the fractures form one after another, in
# intact rock or as branches of older ones. It estimates how long they would be without these
# obstacles. The distribution of these corrected lengths is called the reference law. The notebook
# also compares the long corrected lengths with a power law, a lognormal law and an exponential law.
#
# The line of a fracture on a map is its trace. Fractures with a similar direction form a
# set, and the compass direction of a set is its strike.
#
# 1. **Work in a copy of this notebook.** It belongs to `segnb`, a Python package with a book. If
#    you are reading it on the web, first [install the project](book/running.md). The command
#    `make lab` starts JupyterLab, and copies this notebook into the private folder
#    `notebooks/my_work`. Open that copy, and put your file beside it.
# 2. In the next cell, set `path` to the name of your file, as in `path = "faults.shp"`. It may be a
#    GIS layer, or a table with the ends of each line in the columns x0, y0, x1 and y1. Section B.7
#    of the book lists other formats.
# 3. In JupyterLab, choose **Run → Run All Cells**.
#
# While `path` is `None`, the notebook shows our example, the Salza outcrop of chapter 10.

# %% tags=["parameters"]
path = None  # your file, or a list of files, such as one for each set
boundary = None  # the mapped area, if you know it: a file, or (xmin, ymin, xmax, ymax)
options = {}  # for reading the file, which most files do not need

# You can leave the rest as it is. None lets the notebook choose.
shortest = None  # the length above which every fracture was mapped
sets = None  # the number of sets
strikes = None  # or the strike of each set, in degrees
cut_offs = None  # the length above which the three laws are compared
simulations = 99  # the number of simulated maps behind the intervals
save_to = None  # a folder for the results; with None, nothing is saved

# %%
import os

import matplotlib.pyplot as plt

import segnb as sg

# %matplotlib inline
sg.plots.theme()

report = None  # until the analysis below has succeeded
places = ["data/salza.zip", "../data/salza.zip", "salza.zip"]
example = next(filter(os.path.exists, places), places[-1])
if path is None:  # the example, with its surveyed boundary
    path = example
    boundary = path

# %% [markdown]
# ## The answer
#
# The observed values come first. If you quote the corrected values, also quote the reasons for
# doubt.

# %%
report = sg.analyse_fractures(
    path,
    boundary,
    options=options,
    shortest=shortest,
    sets=sets,
    strikes=strikes,
    cut_offs=cut_offs,
    simulations=simulations,
)
print(report)

# %% [markdown]
# The rows of the table have these meanings.
#
# - P21 is the length of the traces per unit area. X nodes are crossings, Y nodes are junctions
#   where one trace ends on another, and I nodes are free ends. In "connections per branch", a
#   branch is a piece of trace between two nodes, and a connection is an X or Y node.
# - `tau` is the number of fractures per unit area, and `median length` is their corrected median.
# - `stop` is the probability that a fracture stops when it meets an older one.
# - `branch` measures how readily branches form. If `branch` × P21 = 2, for example, the next
#   fracture is twice as likely to be a branch as to start in intact rock.
# - `order` is 0 if long and short fractures formed at the same time, and 1 if the longest came
#   first. The lengths are corrected for it.
# - The last rows describe the corrected lengths above `cut-off`, or for the exponent above
#   `exponent cut-off`. Under a power law whose `exponent` is $\alpha$, the share of the fractures
#   that are longer than $r$ is proportional to $r^{-\alpha}$.
#
# An empty row means that this map cannot determine the value.
#
# ## The figures

# %%
report.plot("map")
plt.show()

# %% [markdown]
# **Figure: the map, and the directions of its traces.** The area of a sector
# shows how many traces have that direction, and each set has its own colour. The black line is the
# boundary. If you gave none, check that this line follows the mapped area. Separate parts are
# numbered as in `report.parts`.

# %%
report.plot("laws")
plt.show()

# %% [markdown]
# **Figure: the share of the fractures that are longer than $r$.** The orange reference law shows
# the corrected lengths, with a 95% interval at each length. The black curves show only the laws
# that fit best above the cut-off. Several sets get a second panel.

# %%
report.plot("simulation")
plt.show()

# %% [markdown]
# **Figure: the map, and a simulation of the fitted model.** Real fractures are often better
# connected, so do not use the simulation to predict flow.
#
# ## The settings
#
# After any change, run all the cells again.
#
# - `boundary` may be a GIS file, a table with the columns x and y, a list of corners, or a
#   rectangle, as in `(xmin, ymin, xmax, ymax)`. Give it if you can. A trace that disappears under
#   soil seems to end freely, unless the boundary shows that the soil is there.
# - `options` says how to read the file. If reading fails, the error names the option that you need.
#   To count every end within 0.01 m of another trace as a junction, write
#   `options = {"snap": 0.01}`.
# - Short fractures are often unmapped, so the fit ignores the uncut traces below `shortest`. Then
#   `tau` and the median refer to the fractures whose corrected length exceeds `shortest`. P21 and
#   the counts still include all the traces.
# - `strikes` are in degrees clockwise from north, as in `strikes = [70, 155]`.
# - `cut_offs` is one cut-off, or a list. The laws are compared above the smallest.
# - More `simulations` give steadier intervals.
#
# ## Comparing outcrops
#
# Copy these lines into a new cell, and put in your own files. The comparison gives all the outcrops
# the same `shortest` and cut-offs.
#
# ```python
# reports = {
#     name: sg.analyse_fractures(f"{name}.gpkg", f"{name}_area.gpkg", options=options)
#     for name in ["north", "south"]
# }
# comparison = sg.compare(reports)
# print(comparison)
# comparison.plot("differences")
# comparison.save("comparison")
# ```
#
# The saved folder also has figures of the lengths and of the nodes.

# %% [markdown]
# ## Saving the report
#
# Set `save_to` to a folder, such as `"results"`. It receives the text, the tables, the definition
# of each row, the figures, the simulated map, and your settings. An earlier report there is
# replaced. Your own files there are safe: if one is in the way, nothing is saved, and an error
# names it.

# %%
if report is None:
    print("Nothing was saved, because the analysis above did not finish.")
elif save_to is None:
    print("Nothing was saved, because save_to is None.")
elif path in (None, example) and os.path.exists(os.path.expanduser(save_to)):
    print(f"Nothing was saved, because {save_to} exists, and this is only our example.")
else:
    report.save(save_to)
    print(f"The report was saved in {os.path.abspath(os.path.expanduser(save_to))}.")
