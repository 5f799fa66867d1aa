"""A template is a thin shell around one call. tests/reports tests that call without a kernel."""

import ast
import os
import re
from unittest import mock

import nbclient
import numpy as np
import pairs
import pandas as pd
import pytest
from cases import GROWTH, SQUARE
from chapters import NAMES, code_cells, notebook
from matplotlib import pyplot as plt
from scipy import stats

import segnb as sg

TEMPLATES = [name for name in NAMES if pairs.is_template(name)]
RODS = sg.SegmentProcess(SQUARE, 200, -1, lengths=stats.gamma(4, scale=0.025))
ROCK = GROWTH["lognormal"].replace(tau=250)
MODELS = {"template_segments": RODS, "template_fractures": ROCK}


def text_of(name):
    return "\n".join(cell.source for cell in notebook(name).cells if cell.cell_type == "markdown")


def run(book, folder, **parameters):
    """Run a template in a fresh kernel, and return all that it printed."""
    [cell] = [cell for cell in book.cells if "parameters" in cell.metadata.get("tags", [])]
    cell.source += "".join(f"\n{key} = {value!r}" for key, value in parameters.items())
    nbclient.execute(book, cwd=folder, timeout=300)
    outputs = [output for cell in book.cells for output in cell.get("outputs", [])]
    assert not any(output.get("name") == "stderr" for output in outputs)
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 3
    return " ".join(" ".join(output.get("text", "") for output in outputs).split())


@pytest.mark.skipif(not os.environ.get("CI"), reason="a reader may have edited a template")
def test_no_edited_template_was_committed():
    assert pairs.edited_templates() == [], "run notebooks/book/run.py accept"


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_is_short_and_hides_nothing(name):
    first, *others = code_cells(name)
    values = {s.targets[0].id: ast.literal_eval(s.value) for s in ast.parse(first.source).body}
    assert first.metadata.tags == ["parameters"] and values["path"] is values["boundary"] is None
    assert not any(cell.metadata.get("tags") or "def " in cell.source for cell in others)
    assert len(text_of(name).split()) <= 900


@pytest.mark.parametrize("name", TEMPLATES)
def test_a_template_runs_alone_beside_a_map(name, tmp_path):
    sg.write_segments(MODELS[name].sample(0), tmp_path / "mine.csv")
    run(notebook(name), tmp_path, path="mine.csv", simulations=20, save_to="out")
    assert "tau" in pd.read_csv(tmp_path / "out/report.csv", index_col=0).index


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_lines_that_compare_maps_work(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [code] = re.findall(r"```python\n(.*?)```", text_of(name), re.DOTALL)
    corners = 10 * SQUARE.rings()[0] + 1000
    if "segments" in name:
        for seed, stem in enumerate(["a1", "a2", "b1", "b2"]):
            x = RODS.replace(tau=80).sample(seed)
            sg.write_segments(sg.Segments(10 * x.endpoints + 1000), f"{stem}.csv")
            pd.DataFrame(corners, columns=["x", "y"]).to_csv(f"{stem}_area.csv", index=False)
    else:
        for seed, stem in enumerate(["north", "south"]):
            x = ROCK.replace(tau=120).sample(seed)
            sg.write_segments(sg.Segments(10 * x.endpoints + 1000), f"{stem}.gpkg")
            sides = sg.Segments(np.hstack([corners[:-1], corners[1:]]))
            sg.write_segments(sides, f"{stem}_area.gpkg")
    exec(code, {"sg": sg, "options": {}})
    plt.close("all")
    assert (pd.read_csv("comparison/comparison_maps.csv")["tau"] > 0).all()


@pytest.mark.parametrize("name", TEMPLATES)
def test_the_example_never_replaces_a_report_and_the_last_cell_says_so(name, tmp_path, capsys):
    report = mock.Mock()
    for path, folder, said in [
        ("ours", tmp_path, "only our example"),
        ("mine", None, "save_to is None"),
        ("mine", tmp_path, f"saved in {tmp_path}"),
    ]:
        scope = {"os": os, "report": report, "example": "ours", "path": path, "save_to": folder}
        exec(code_cells(name)[-1].source, scope)
        assert said in capsys.readouterr().out and report.save.called == ("saved in" in said)
