"""The notebooks, the README and the set-up files agree with each other and with segnb."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import downloads
import numpy as np
import outputs
import pairs
import pytest
import yaml
from chapters import NAMES, ROOT, notebook
from fibre_maps import cell as draw_cell
from fibre_maps import outline_of_cell


def cells(name):
    return notebook(name).cells


def canonical(requirement):
    return re.split(r"[=<>]", requirement)[0].lower().replace("_", "-")


@pytest.mark.parametrize("name", NAMES)
def test_script_and_notebook_have_the_same_contents(name):
    assert pairs.agree(name) and outputs.match_code(notebook(name)), "run make refresh"


@pytest.mark.parametrize("name", NAMES)
def test_figures_are_drawn_whatever_backend_the_environment_names(name):
    for cell in outputs.code_cells(notebook(name)):
        assert "%matplotlib inline" in cell.source or "pyplot" not in cell.source


@pytest.mark.parametrize("name", NAMES)
def test_every_cell_was_executed_in_order_and_is_checked(name):
    code = [cell for cell in cells(name) if cell.cell_type == "code"]
    assert [cell.execution_count for cell in code] == list(range(1, len(code) + 1))
    for cell in code:
        assert "nbval" not in (cell.source + " ".join(cell.metadata.get("tags", []))).lower()
        assert not any(o.output_type == "error" or o.get("name") == "stderr" for o in cell.outputs)
    assert (ROOT / "notebooks" / f"{name}.ipynb").stat().st_size < 10**6


def test_the_zip_holds_the_project():
    listed = subprocess.run(["git", "ls-files"], cwd=ROOT, capture_output=True, text=True)
    if not listed.stdout:
        pytest.skip("not a git clone")
    zipped = downloads.project_files({name: notebook(name) for name in NAMES})
    tracked = {ROOT / line for line in listed.stdout.splitlines()} - set(pairs.unlisted_notebooks())
    tracked = tracked.difference(*map(pairs.halves, pairs.edited_templates()))
    assert {path for path in tracked if path.exists()} <= set(zipped)


def test_a_script_beside_a_clone_named_segnb_imports_the_package(tmp_path):
    (tmp_path / "segnb/segnb").mkdir(parents=True)
    (tmp_path / "script.py").write_text("import segnb; segnb.Rectangle")
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    subprocess.run([sys.executable, "script.py"], cwd=tmp_path, env=clean, check=True)


def test_environment_yml_matches_pyproject_and_every_requirement_is_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    wanted = project["dependencies"] + [r for k in extras if k != "browser" for r in extras[k]]
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    python = f"python{project['requires-python']}"
    tools = ["make", "pip", "sqlite>=3.45", "-e ."]
    assert sorted(conda + pip["pip"]) == sorted([python, *tools, *wanted])
    pinned = {canonical(line) for line in (ROOT / "constraints.txt").read_text().splitlines()}
    assert {canonical(r) for r in wanted + extras["browser"]} <= pinned


def test_the_readmes_example_runs(tmp_path, monkeypatch):
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    monkeypatch.chdir(tmp_path)
    np.savetxt("fibres.csv", draw_cell(np.random.default_rng(0), tau=200), "%.4f", ",")
    np.savetxt("outline.csv", outline_of_cell(), delimiter=",")
    exec(example, {})
    assert (tmp_path / "results/report.txt").exists()


def test_git_ignores_the_folder_for_a_readers_work():
    assert "notebooks/my_work/" in (ROOT / ".gitignore").read_text().splitlines()


def stored_tables(name):
    """The rows of each table among the stored outputs, as lists of their entries."""
    shown = [out.get("data", {}) for cell in cells(name) for out in cell.get("outputs", [])]
    rows = [re.findall(r"<tr>(.*?)</tr>", data.get("text/html", ""), re.S) for data in shown]
    return [
        [re.findall(r"<td>(.*?)</td>", row) for row in table if "<td>" in row]
        for table in rows
        if table
    ]


def test_the_readmes_table_is_that_of_the_stored_outputs():
    readme = (ROOT / "README.md").read_text("utf-8").replace("−", "-")
    rows = re.findall(r"(?m)^\|.*= (\S+) \| (.*) \| (.*) \| (.*) \|$", readme)
    directions, lengths, *_ = stored_tables("06_conditional_estimation")
    # In both tables, the bias and the sd are in rows 0 and 2, and for τ in rows 4 and 6.
    columns = [(directions, 0, 1), (directions, 3, 4), (lengths, 0, 2)]
    ours = [(table, row, pair) for table, *pair in columns for row in (0, 4)]
    [table_1] = stored_tables("03_takacs_fiksel")
    table_2 = stored_tables("05_length_density")[0]
    papers = [(row[2], row[4]) for row in table_1] + [(row[-3], row[-2]) for row in table_2]

    def agrees(entry, values):
        shown = re.findall(r"[-\d.]+", entry)
        units = [10 ** -len(number.partition(".")[2]) for number in shown]
        gaps = np.abs(np.array(shown, float) - np.array(values, float))
        return np.all(gaps <= 0.501 * np.array(units))

    assert len(rows) == 6
    for (truth, paper, *entries), published, (table, row, pair) in zip(
        rows, papers, ours, strict=True
    ):
        assert agrees(paper, published), paper
        for entry, column in zip(entries, pair, strict=True):
            mean = float(truth) + float(table[row][column])
            assert agrees(entry, [mean, table[row + 2][column]]), entry


def test_the_wheel_holds_no_checkpoints(tmp_path):
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    for name in ("__init__.py", ".ipynb_checkpoints/plots-checkpoint.py", "__pycache__/a.nbi"):
        (tmp_path / "segnb" / name).parent.mkdir(exist_ok=True)
        (tmp_path / "segnb" / name).write_text("")
    shutil.copy(ROOT / "segnb/version.py", tmp_path / "segnb")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel"], cwd=tmp_path, check=True
    )
    [wheel] = tmp_path.glob("dist/*.whl")
    with zipfile.ZipFile(wheel) as archive:
        assert [name for name in archive.namelist() if "dist-info" not in name] == [
            "segnb/__init__.py",
            "segnb/version.py",
        ]


def test_importing_segnb_loads_no_plotting_gis_or_notebook_library():
    code = "import segnb, sys; print(*{name.split('.')[0] for name in sys.modules})"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    heavy = "matplotlib seaborn pyogrio geopandas pandas IPython distributed"
    assert "segnb" in loaded.split() and not set(loaded.split()) & set(heavy.split())
