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
# of the map cuts them. This notebook estimates how long they would otherwise be. The distribution
# of these corrected lengths is called the reference law. The notebook also tells you whether its
# long lengths follow a power law, a lognormal law or an exponential law.
#
# The line of a fracture on your map is called its trace. Fractures with a similar direction form a
# set, and the compass direction of a set is its strike.
#
# 1. **Install `segnb`, and work in a copy of this notebook.** Download the whole project, and run
#    `make lab` in its folder. This installs everything, and puts a copy of this notebook into the
#    folder `notebooks/my_work`. Open that copy, and put your file beside it. No `make` command
#    publishes or overwrites anything in that folder.
# 2. In the next cell, set `path` to the name of your file, as in `path = "faults.shp"`. It may be a
#    GIS layer, or a table with the ends of each line in the columns x0, y0, x1 and y1. Section B.7
#    of the book lists other formats.
# 3. In JupyterLab, choose **Run → Run All Cells**.
#
# While `path` is `None`, the notebook shows our example, with settings of its own: the Salza
# outcrop of chapter 10.

# %% tags=["parameters"]
path = None  # your file, or a list of files, such as one for each set
boundary = None  # the outline of the mapped area, if you have it
options = {}  # for reading the file, which most files do not need

shortest = None  # None leaves the choice to the report; see "The settings" below
sets = None
strikes = None
cut_offs = None
simulations = 99
save_to = None

# %%
import os

import matplotlib.pyplot as plt

import segnb as sg

# %matplotlib inline
sg.plots.theme()

if path is None:  # the example, with its boundary and the choices of chapter 10
    places = ["data/salza.zip", "../data/salza.zip", "salza.zip"]
    path = next(filter(os.path.exists, places), "salza.zip")
    boundary = path
    shortest = 0.377
    sets = 1
    strikes = None
    cut_offs = [0.4, 0.5, 0.7, 1, 1.4, 2, 3]

# %% [markdown]
# ## The answer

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
# You can quote the first paragraph in a paper, together with the reasons for doubt. In the table,
# `low` and `high` are the limits of a 95% confidence interval. The report also repeats its fit with
# other reasonable choices, such as a boundary further inward. The columns `least` and `greatest`
# give the range of these results.
#
# - P21 is the length of the traces per unit area. X nodes are crossings, Y nodes are junctions
#   where one trace ends on another, and I nodes are free ends.
# - The rows from `tau` down are corrected. They describe only the fractures whose corrected length
#   exceeds `shortest`, and `tau` is their number per unit area.
# - `stop` is the probability that a fracture stops when it meets an older one.
# - `branch` says how often a fracture starts on an older one. If it is 0.5 m, then as many
#   fractures start on 1 m of an older trace as in 0.5 m² of open rock.
# - The named laws in the last rows are fitted only above a second length, the cut-off. Under a
#   power law with the exponent $\alpha$, the share of the fractures that are longer than $r$ is
#   proportional to $r^{-\alpha}$. Under a lognormal law, the logarithm of the length has the
#   standard deviation sigma, and the scale is the median of the whole law, including its part below
#   the cut-off.
#
# ## The figures

# %%
report.plot("map")
plt.show()

# %% [markdown]
# **Figure: the map, and the directions of its traces.** North is at the top, and the area of a
# sector shows how many traces have that direction. If there are several sets, each has its own
# colour. The black line is the boundary. If you gave none, check that this line follows the area
# that was mapped.

# %%
report.plot("laws")
plt.show()

# %% [markdown]
# **Figure: the share of the fractures that are longer than $r$.** The black curves are the laws
# that fit above the cut-off. If there are several sets, a second panel shows the law of each.

# %%
report.plot("simulation")
plt.show()

# %% [markdown]
# **Figure: the map, and a simulation of the fitted model.** Real fractures are often better
# connected, so do not use the simulation to predict the flow of water.
#
# ## The settings
#
# After you change a setting, run all the cells again.
#
# - `boundary` may be a GIS file, a table with the columns x and y, a list of corners, or a
#   rectangle, as in `(xmin, ymin, xmax, ymax)`. Give it if you can. A trace that disappears under
#   soil seems to end freely, unless the boundary shows that the soil is there.
# - `options` says how to read the file. If the file cannot be read, the error names the option that
#   you need. To count every end within 0.01 of another trace as a junction, write
#   `options = {"snap": 0.01}`.
# - `shortest` is the length above which every fracture was mapped.
# - `sets` is the number of sets. Or give their `strikes`, in degrees clockwise from north, as in
#   `strikes = [70, 155]`.
# - `cut_offs` is one cut-off, or a list from which the report chooses one.
# - `simulations` is the number of simulated maps behind the intervals and the checks of the model.
#
# ## Comparing two outcrops
#
# The median depends on `shortest`, and the exponent depends on the cut-off. So use the same values
# for both outcrops: run each alone first, and take the larger value of each setting. If two
# intervals do not overlap, the outcrops differ in that quantity.
#
# ```python
# import pandas as pd
#
# outcrops = {"north.gpkg": "north_area.gpkg", "south.gpkg": "south_area.gpkg"}
# same = {"shortest": 0.5, "cut_offs": 1}
# tables = {f: sg.analyse_fractures(f, outcrops[f], **same).table for f in outcrops}
# pd.concat(tables)
# ```

# %% [markdown]
# ## Saving the report
#
# Set `save_to` to the name of a folder, such as `"results"`. The folder then receives the text, the
# tables, the figures as PNG and PDF, the simulated map, and your settings. An earlier report in
# that folder is replaced. If any other file would be lost, nothing is saved, and an error says why.

# %%
if save_to is not None:
    report.save(save_to)
