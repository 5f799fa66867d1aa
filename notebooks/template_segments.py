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
# This notebook takes a map of fibres or faults. It tells you whether they avoid crossing each
# other, how long they are on average, and how well they are aligned. It corrects the lengths and
# directions for two biases: long segments are more often cut by the boundary, and they are rarer if
# crossings are avoided. The corrected distribution is called the reference law.
#
# 1. **Install `segnb`, and work in a copy of this notebook.** Download the whole project, and run
#    `make lab` in its folder. This installs everything, and puts a copy of this notebook into the
#    folder `notebooks/my_work`. Open that copy, and put your file beside it. No `make` command
#    publishes or overwrites anything in that folder.
# 2. In the next cell, set `path` to the name of your file, as in `path = "cell.csv"`. It may be a
#    GIS layer, or a table with the ends of each line in the columns x0, y0, x1 and y1. Section B.7
#    of the book lists other formats.
# 3. In JupyterLab, choose **Run → Run All Cells**.
#
# While `path` is `None`, the notebook shows our example, with settings of its own: the faults of
# chapter 8, in kilometres.

# %% tags=["parameters"]
path = None  # your file, or a list of files that together form one map
boundary = None  # the outline of the mapped area, if you have it
options = {}  # for reading the file, which most files do not need

contained = None  # None leaves the choice to the report; see "The settings" below
within = None
simulations = 99
save_to = None

# %%
import os

import matplotlib.pyplot as plt

import segnb as sg

# %matplotlib inline
sg.plots.theme()

if path is None:  # the example, with its boundary and the choices of chapter 8
    places = ["data/lineaments.csv", "../data/lineaments.csv", "lineaments.csv"]
    path = next(filter(os.path.exists, places), "lineaments.csv")
    boundary = (-0.335, 0.19, 70.11, 158.233)
    options = {
        "clipped": 0.5,  # an end within 0.5 km of the boundary counts as cut
        "join": False,  # lines that meet end to end stay separate
        "snap": 0,  # only an end that lies exactly on another line touches it
    }
    within = False

# %% [markdown]
# ## The answer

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
# You can quote the first paragraph in a paper, together with the reasons for doubt. In the table,
# `low` and `high` are the limits of a 95% confidence interval. To check that the boundary does not
# decide the answer, the report fits the map again with the boundary moved inward. The columns
# `least` and `greatest` give the smaller and the larger value from these two fits, and should be
# close.
#
# - The interaction `a` is 0 if the segments ignore each other, and negative if they avoid crossing.
#   With `a` = −1, for example, each crossing makes a pattern $e^{-1} \approx 0.37$ times as likely.
# - The density `tau` is the number of segments per unit area that there would be if they ignored
#   each other.
# - The alignment is 1 if all the segments are parallel. It is 0 if no direction is preferred, but
#   also if two equal groups lie at right angles.
# - In the table, the main direction is in radians, measured from the x axis towards the y axis.
#   Ignore it if the interval for the alignment includes 0.
#
# Rows that begin with "observed" are not corrected. Lengths have the unit of your coordinates.
#
# ## The figures

# %%
report.plot("map")
plt.show()

# %% [markdown]
# **Figure: the map, and the directions of its segments.** The black line is the boundary. If you
# gave none, check that this line follows the area that was mapped. In the round diagram, the area
# of a sector shows how many segments have that direction. Each segment counts in two opposite
# sectors.

# %%
report.plot("laws")
plt.show()

# %% [markdown]
# **Figure: the observed directions and lengths (blue), and their reference laws (orange).** The
# shading is a 95% confidence band.

# %%
report.plot("simulation")
plt.show()

# %% [markdown]
# **Figure: the map, and a simulation.** The segments that lie completely inside the boundary are
# moved at random, with the estimated interaction. If the two panels look different, the model
# misses something.
#
# ## The settings
#
# After you change a setting, run all the cells again.
#
# - `boundary` may be a GIS file, or a table with the columns x and y, such as the outline of a cell
#   saved from ImageJ. It may also be a list of corners, as in `[(0, 0), (90, 10), (40, 70)]`, or a
#   rectangle, as in `(xmin, ymin, xmax, ymax)`. If an image has several cells, give the outline of
#   the one that you want.
# - `options` says how to read the file. If the file cannot be read, the error names the option that
#   you need. If y grows downward, as in an image, write `options = {"y_downward": True}`.
# - `contained = True` says that no segment can leave the boundary, as with the fibres of a cell. By
#   default, this is assumed if you gave a boundary that cuts no segment.
# - `within` matters if some parts of the map are more crowded than others. Set it to a distance
#   over which the crowding is about even, or to `False` if it is even everywhere. Each segment is
#   then compared only with nearby positions. By default, the report uses twice the mean length if
#   you gave no boundary in one piece, or if this changes the answer.
# - `simulations` is the number of simulated maps with which the model is tested. With 0, the test
#   is skipped, which is faster.
#
# ## Many maps
#
# Analyse each cell or each frame alone. These lines collect the results in one table, and section
# 8.8 shows how to compare two groups of cells.
#
# ```python
# import pandas as pd
#
# files = ["cell1.csv", "cell2.csv"]
# tables = {file: sg.analyse_segments(file, simulations=0).table for file in files}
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
