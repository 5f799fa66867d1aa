"""A saved report harms no file, and its figures show what they claim."""

import itertools
import json
import os
import signal
import sys
import tempfile
from contextlib import suppress
from dataclasses import replace
from unittest import mock

import geopandas
import matplotlib
import numpy as np
import pandas as pd
import pytest
import shapely
from cases import GROWTH, SQUARE
from fibre_maps import cell
from matplotlib import pyplot as plt

import segnb as sg
from segnb.reports.folders import saving
from segnb.reports.settings import as_json
from segnb.version import VERSION

matplotlib.use("agg")
RECORD, BACKUP = ".segnb-report.json", ".segnb-old"
FIBRES = cell(np.random.default_rng(0), tau=200)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def save(folder, inputs=(), **files):
    with saving(folder, inputs, "report") as draft:
        for name, text in files.items():
            (draft / name).write_text(text)


SECOND = {"a": "second", "c": "second", "report.txt": "second"}


def visible(folder):
    return {file.name: file.read_text() for file in folder.glob("[a-z]*")}


def two_reports(folder):
    """Save a first report. Return its files, and those of the second one."""
    first = {"a": "first", "b": "first", "report.txt": "first"}
    save(folder, **first)
    return first, SECOND


@pytest.fixture
def folder(tmp_path):
    """A folder with a report of two files, and with a file of the reader's."""
    (tmp_path / "mine").write_text("mine")
    save(tmp_path, a="first", b="first")
    return tmp_path


def test_a_second_save_leaves_nothing_of_the_first(folder):
    save(folder, a="second", c="second")
    found = contents(folder)
    del found[RECORD]
    assert found == {"mine": b"mine", "a": b"second", "c": b"second"}


def link(folder):
    (folder / "b").unlink()
    (folder / "b").symlink_to("mine")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda folder: (folder / "c").write_text("mine"), "not part of an earlier report"),
        (lambda folder: (folder / "C").write_text("mine"), "not part of an earlier report"),
        (lambda folder: (folder / "a").write_text("edited"), "was changed"),
        (lambda folder: (folder / "b").write_text("edited"), "was changed"),
        (lambda folder: (folder / RECORD).write_text("[]"), "damaged"),
        (link, "was changed"),
    ],
)
def test_a_save_that_would_harm_a_file_writes_nothing(folder, change, cause):
    change(folder)
    before = contents(folder)
    with pytest.raises(ValueError, match=f"{cause}.*another folder"):
        save(folder, a="second", c="second")
    assert contents(folder) == before


def test_a_saved_file_that_has_become_the_input_stays(folder):
    with pytest.raises(ValueError, match="is an input"):
        save(folder, [folder / "b"], a="second")


def test_a_record_cannot_name_a_file_outside_its_folder(folder):
    record = json.loads((folder / RECORD).read_text())
    (folder / "inner").mkdir()
    (folder / "inner" / RECORD).write_text(json.dumps({"files": {"../a": record["files"]["a"]}}))
    save(folder / "inner", c="second")
    assert (folder / "a").read_text() == "first"


@pytest.mark.parametrize("call", ["replace", "unlink"])
@pytest.mark.parametrize("is_done", [False, True], ids=["before", "after"])
@pytest.mark.parametrize("failure", [OSError, KeyboardInterrupt])
def test_a_save_that_fails_at_any_step_leaves_one_report_whole(tmp_path, call, is_done, failure):
    real = getattr(os, call)
    for step in itertools.count():
        first, second = two_reports(tmp_path / str(step))
        steps = itertools.count(-step)

        def failing(*paths, steps=steps, **options):
            fails = next(steps) == 0
            if is_done or not fails:
                real(*paths, **options)
            if fails:
                raise failure

        with mock.patch.object(os, call, failing), suppress(failure):
            save(tmp_path / str(step), **SECOND)
        assert visible(tmp_path / str(step)) in (first, second)
        save(tmp_path / str(step), **SECOND)
        assert visible(tmp_path / str(step)) == second
        if next(steps) <= 0:
            break
    assert step >= 4


@pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_a_signal_at_any_step_loses_nothing_and_the_next_save_works(tmp_path, monkeypatch, name):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))  # a killed child cannot tidy up
    for step in itertools.count():
        folder = tmp_path / str(step)
        first, second = two_reports(folder)
        if not (child := os.fork()):
            steps = itertools.count(-step)

            def stop(event, _, steps=steps):
                if event in ("os.rename", "os.remove", "os.mkdir") and next(steps) == 0:
                    os.kill(os.getpid(), getattr(signal, name))

            try:
                sys.addaudithook(stop)
                save(folder, **SECOND)
                os._exit(0 if next(steps) <= 0 else 1)
            finally:
                os._exit(1)
        _, status = os.waitpid(child, 0)
        is_torn = name == "SIGKILL" and not (folder / "report.txt").exists()
        assert visible(folder / BACKUP if is_torn else folder) in (first, second)
        save(folder, **SECOND)
        assert visible(folder) == second and not (folder / BACKUP).exists()
        if status == 0:
            break
    assert step >= 10


def test_a_record_cannot_make_a_folder_disappear(folder):
    (folder / "data").mkdir()
    (folder / RECORD).write_text(json.dumps({"files": {"data": None}}))
    with pytest.raises(ValueError, match="was changed"):
        save(folder, c="second")
    assert (folder / "data").is_dir()


@pytest.mark.skipif(os.name != "posix", reason="needs modes")
def test_a_private_file_stays_private_and_a_read_only_one_stays(folder):
    (folder / "a").chmod(0o600)
    save(folder, a="second", b="second")
    assert (folder / "a").stat().st_mode & 0o777 == 0o600
    (folder / "b").chmod(0o444)
    with pytest.raises(PermissionError):
        save(folder, a="third", b="third")
    assert (folder / "a").read_text() == "second"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such a name")
def test_a_name_in_latin_1_is_saved_and_opens_again(tmp_path):
    sg.write_segments(sg.Segments(FIBRES), file := tmp_path / os.fsdecode(b"c\xf4te.csv"))
    sg.analyse_segments(str(file), simulations=0).save(tmp_path / "out")
    record = json.loads((tmp_path / "out/settings.json").read_bytes())
    assert record["settings"]["path"] == str(file) and record["segnb"] == VERSION


def test_a_boundary_from_memory_is_recorded_so_that_the_run_can_be_repeated(tmp_path):
    corners = 100 * np.array([(-1, -1), (1, -1), (0.5, 2)]) + [5e5, 6.7e6]
    file = tmp_path / "map.gpkg"
    sg.write_segments(sg.Segments(100 * FIBRES + [5e5, 6.7e6] * 2), file, crs=3067)
    in_degrees = geopandas.GeoSeries([shapely.Polygon(corners)], crs=3067).to_crs(4326)
    table = pd.DataFrame({"n": [1, 2, 3], "y": corners[:, 1], "x": corners[:, 0]})
    for boundary in (in_degrees, table):
        report = sg.analyse_segments(file, boundary, simulations=0)
        settings = json.loads(as_json(report._settings, report.fit.window, ""))["settings"]
        assert settings["boundary"].startswith("SRID=3067;")
        assert np.allclose(sg.analyse_segments(**settings).table, report.table, equal_nan=True)


def test_the_folder_has_all_that_is_needed_to_repeat_the_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    sg.write_segments(sg.Segments(FIBRES), "=1+1.csv")
    corners = np.array([(-1, -1), (1, -1), (0, 2)])
    report = sg.analyse_segments("=1+1.csv", corners, simulations=0, rng=np.random.default_rng(1))
    report.save("~/out")
    figures = [f"{name}.{s}" for name in ("map", "laws", "simulation") for s in ("png", "pdf")]
    others = [
        "report.txt",
        "report.csv",
        "choices.csv",
        "definitions.csv",
        "settings.json",
        "simulated.csv",
        RECORD,
    ]
    saved = contents(tmp_path / "out")
    assert set(saved) == {*figures, *others} and not plt.get_fignums()
    assert saved["report.txt"].decode().split() == repr(report).split()
    assert not any(b"=1+1" in saved[name] for name in saved if name.endswith(".csv"))
    record = json.loads(saved["settings.json"])
    again = sg.analyse_segments(**record["settings"])
    table = pd.read_csv(tmp_path / "out/report.csv", index_col=0)
    assert record["segnb"] and np.allclose(table, again.table, equal_nan=True)
    of_simulation = sg.analyse_segments("out/simulated.csv", simulations=0)
    monkeypatch.chdir("out")
    with pytest.raises(ValueError, match="is an input"):
        of_simulation.save(".")


def test_the_observed_histograms_have_all_the_segments():
    report = sg.analyse_segments(FIBRES, simulations=0)
    assert np.count_nonzero(report.fit.weights) < len(FIBRES)
    directions = np.degrees(sg.Segments(FIBRES).directions)
    expected, _ = np.histogram(directions, 18, (0, 180), density=True)
    bars = report.plot("laws").axes[0].patches
    plt.close()
    assert [bar.get_height() for bar in bars] == pytest.approx(expected)


def test_a_report_on_fractures_draws_its_sets_and_families_and_keeps_its_system(tmp_path):
    two_sets = sg.Mixture([sg.AxialVonMises(0.5, 8), sg.AxialVonMises(2, 8)])
    x = replace(GROWTH["lognormal"], tau=250, directions=two_sets).sample(0)
    traces = sg.Segments(x.endpoints + [5e5, 6.7e6] * 2).to_geoframe(3067)
    boundary = np.add(SQUARE.bounds, [5e5, 6.7e6] * 2)
    report = sg.analyse_fractures(traces, boundary, shortest=0, simulations=20)
    [traces_drawn] = report.plot("map").axes[0].collections
    assert len(np.unique(traces_drawn.get_color(), axis=0)) == 2
    curves = [line.get_label() for line in report.plot("laws").axes[0].lines]
    plt.close("all")
    assert report.families and set(report.families) < set(curves)
    report.save(tmp_path)
    assert sg.read_segments(tmp_path / "simulated.gpkg", polylines="pieces").crs.to_epsg() == 3067
    assert {f"{name}.csv" for name in ("tails", "choices", "lengths", "checks")} < set(
        contents(tmp_path)
    )
