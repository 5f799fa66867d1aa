"""The second promise: what a release stored opens, whole, in every later one.

The files in released/stored were written by commit 5d0cb09. Never write them again. The map has all
that a reader might be tempted to correct: a row that is the mean of the rows above it, a duplicate,
and, in the GIS files, a projection that distorts it. Of the report, the figures are left out.
"""

import json
import shutil
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import segnb as sg

STORED = Path(__file__).parent / "released/stored"
ENDS = np.array(
    [[0, 10, 100, 10], [0, 30, 100, 30], [0, 20, 100, 20], [0.1, 1 / 3, 25.5, 90], [100, 10, 0, 10]]
)


@pytest.mark.parametrize("suffix", ["csv", "tsv", "txt", "xlsx", "geojson", "gpkg", "shp"])
def test_a_stored_map_opens_whole(suffix):
    with warnings.catch_warnings(action="ignore"):
        x = sg.read_segments(STORED / f"map.{suffix}")
    if suffix in ("geojson", "gpkg", "shp"):
        assert x == sg.Segments(ENDS + [2.7e6, 8.4e6] * 2) and x.crs.to_epsg() == 3857
    else:
        assert x == sg.Segments(ENDS)


def test_a_stored_report_can_be_repeated_and_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(STORED)
    folder = shutil.copytree("report", tmp_path / "report")
    old = pd.read_csv(folder / "report.csv", index_col=0)["value"]
    report = sg.analyse_segments(**json.loads((folder / "settings.json").read_text())["settings"])
    rows = ["segments", "observed mean length", "a"]
    assert report.table.loc[rows, "value"].tolist() == pytest.approx(old[rows].tolist())
    report.save(folder)
    assert (folder / "report.txt").read_text("utf-8") == f"{report}\n"
