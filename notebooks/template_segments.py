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
# # A template for segments that cross
#
# This notebook takes a map of fibres or faults. It fits a model in which these segments lie at
# random, except that they may avoid crossing each other. It tells you whether they do, how long
# they are on average, and how well they are aligned. It corrects the lengths and directions for two
# biases: long segments are more often cut by the boundary, and they are rarer if crossings are
# avoided. The corrected distribution is called the reference law.
#
# 1. **Work in a copy of this notebook.** It belongs to `segnb`, a Python package with a book. If
#    you are reading it on the web, first [install the project](book/running.md). The command
#    `make lab` starts JupyterLab, and copies this notebook into the private folder
#    `notebooks/my_work`. Open that copy, and put your file beside it.
# 2. In the next cell, set `path` to the name of your file, as in `path = "cell.csv"`. It may be a
#    GIS layer, or a table with the ends of each line in the columns x0, y0, x1 and y1. Section B.7
#    of the book lists other formats.
# 3. In JupyterLab, choose **Run → Run All Cells**.
#
# While `path` is `None`, the notebook shows our example, the faults of chapter 8, in kilometres.
# That chapter also applies further tests to this map, some of which it fails.

# %% tags=["parameters"]
path = None  # your file, or a list of files that together form one map
boundary = None  # the mapped area, if you know it: a file, or (xmin, ymin, xmax, ymax)
options = {}  # for reading the file, which most files do not need

# You can leave the rest as it is. None lets the notebook choose.
contained = None  # whether the segments are unable to leave the boundary
within = None  # a setting for maps in which some parts are more crowded than others
simulations = 99  # the number of simulated maps for the test of the model
save_to = None  # a folder for the results; with None, nothing is saved

# %%
import os

import matplotlib.pyplot as plt

import segnb as sg

# %matplotlib inline
sg.plots.theme()

report = None  # until the analysis below has succeeded
places = ["data/lineaments.csv", "../data/lineaments.csv", "lineaments.csv"]
example = next(filter(os.path.exists, places), places[-1])
if path is None:  # the example, with its surveyed boundary
    path = example
    boundary = (-0.335, 0.19, 70.11, 158.233)

# %% [markdown]
# ## The answer
#
# The observed values come first. If you quote the corrected values, also quote the reasons for
# doubt.

# %%
report = sg.analyse_segments(
    path,
    boundary,
    options=options,
    contained=contained,
    within=within,
    simulations=simulations,
)
print(report)

# %% [markdown]
# The rows of the table have these meanings.
#
# - The alignment is 1 if all the segments are parallel. It is 0 if no direction is preferred, but
#   also if two equal groups lie at right angles. Such groups are called sets, and get their own
#   rows.
# - The directions are in radians, anticlockwise from the horizontal of the map below.
# - The interaction `a` is 0 if the segments ignore each other, and negative if they avoid
#   crossings. One more crossing makes a map $e^a$ times as likely.
# - The rows after `a` are corrected. The density `tau` is the number of segments per unit area that
#   there would be if they ignored each other.
#
# An empty value is withheld, and the text says why.
#
# ## The figures

# %%
report.plot("map")
plt.show()

# %% [markdown]
# **Figure: the map, and the directions of its segments.** The black line is the boundary. If you
# gave none, check that this line follows the area that was mapped. In the round diagram, the area
# of a sector shows how many segments have that direction. Each segment counts in two opposite
# sectors. Each set has its own colour.

# %%
report.plot("laws")
plt.show()

# %% [markdown]
# **Figure: the observed directions and lengths (blue), and their reference laws (orange).** The
# shading is a 95% confidence band. The lengths are on a logarithmic axis.

# %%
report.plot("simulation")
plt.show()

# %% [markdown]
# **Figure: the map, and a simulation.** The segments that lie completely inside the boundary are
# moved to random places, according to the fitted model. Look for clusters, bundles or gaps that the
# map has and the simulation lacks.
#
# ## The settings
#
# After any change, run all the cells again.
#
# - `boundary` may be a GIS file, or a table with the columns x and y, such as the outline of a cell
#   saved from ImageJ. It may also be a list of (x, y) corners, or a rectangle, as in
#   `(xmin, ymin, xmax, ymax)`. If an image has several cells, the first figure numbers them. For
#   cell 0 alone, run `sg.analyse_segments(path, report.parts[0], options=options)`.
# - `options` says how to read the file. If reading fails, the error names the option that you need.
#   For an image with y downward and pixels of 0.13 µm, write
#   `options = {"y_downward": True, "pixel_size": 0.13}`. Lengths are then in micrometres.
# - `contained = True` says that no segment can leave the boundary, as with the fibres of a cell. By
#   default, this is assumed if you gave a boundary that cuts no segment.
# - Crowded parts of a map have more crossings, which could be mistaken for attraction. So the fit
#   can compare the segments only within patches of the width `within`. `False` says that the
#   crowding is even everywhere.
# - `simulations` is the number of simulated maps that test the model. With 0, the test is skipped.
#
# ## Comparing cells or maps
#
# Copy these lines into a new cell, and put in your own files and groups. Each group needs at least
# two maps. To compare single maps, leave out `groups`.
#
# ```python
# groups = {"a1": "control", "a2": "control", "b1": "drug", "b2": "drug"}
# reports = {
#     name: sg.analyse_segments(f"{name}.csv", f"{name}_area.csv", options=options)
#     for name in groups
# }
# comparison = sg.compare(reports, groups)
# print(comparison)
# comparison.plot("differences")
# comparison.save("comparison")
# ```
#
# The saved folder also has a figure of the lengths in all the maps. Section 8.8 has an example.

# %% [markdown]
# ## Saving the report
#
# Set `save_to` to the name of a folder, such as `"results"`. It receives the text, the tables, the
# definition of each row, the figures, the simulated map, and your settings. An earlier report there
# is replaced. Your own files there are safe: if one is in the way, nothing is saved, and an error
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
