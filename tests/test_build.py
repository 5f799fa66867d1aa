"""The commands behind make, on a project of two tiny notebooks."""

import base64
import gzip
import io
import os
import re
import runpy
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import jupytext
import nbclient
import nbformat
import pytest
from chapters import NAMES
from PIL import Image
from traitlets.config import Config

ROOT = Path(__file__).parents[1]
HEADER = (ROOT / "notebooks/01_theory.py").read_text("utf-8").split("# %%")[0]
BAR = """
from IPython.display import display
from ipywidgets import IntSlider

display(IntSlider(3))
line = display({}, raw=True, display_id=True)
print("still")
"""
WIDGET = """
import ipywidgets

with (box := ipywidgets.Output()):
    print("inside")
# %%
print("answers", len(box.outputs))
"""
TEXT = "\n# %% [markdown]\n# # One\n\n# %% [markdown]\n# Some text.\n"
INDEX = "# Book\n\n```{toctree}\n01_one\n02_two\n```\n"


def run(project, *arguments, **variables):
    command = [sys.executable, project / "notebooks/book/run.py", *arguments]
    environment = os.environ | variables
    done = subprocess.run(command, capture_output=True, text=True, timeout=600, env=environment)
    return done.returncode, done.stdout + done.stderr


def printed(path):
    cells = nbformat.read(path, 4).cells
    return "".join(out.text for cell in cells for out in cell.get("outputs", []))


def built(project, command="build"):
    """The notebooks that the command ran."""
    code, log = run(project, command)
    assert code == 0, log
    ran = sorted(re.findall(r"(\w+): running", log))
    assert ran == sorted(re.findall(r"(\w+): done in \d+ s", log))
    return ran


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    project = tmp_path_factory.mktemp("original")
    shutil.copytree(ROOT / "notebooks/book", project / "notebooks/book")
    for name in ("segnb/part/code.py", "notebooks/data/map.csv", "constraints.txt"):
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text("1")
    (project / "notebooks/book/index.md").write_text(INDEX)
    (project / "notebooks/book/names.rst").write_text("")
    # Each command would spend two seconds on this grammar, which jsonschema can do without.
    (project / "notebooks/book/rfc3987_syntax.py").write_text("raise ImportError")
    (project / "sphinx.py").touch()  # a test that needs the HTML deletes this
    (project / "notebooks/01_one.py").write_text(f"{HEADER}# %%\nprint('old')\n{TEXT}")
    (project / "notebooks/02_two.py").write_text(f"{HEADER}# %%{BAR}# %%{WIDGET}")
    assert built(project, "refresh") == ["01_one", "02_two"]
    return project


@pytest.fixture
def project(original, tmp_path):
    return shutil.copytree(original, tmp_path / "a project")


def edit(path, word="new"):
    path.write_text(path.read_text().replace("'old'", f"'{word}'"))
    os.utime(path, (0, 0))  # the time of a file must not matter


def test_no_widget_is_answered_and_no_widget_or_empty_output_is_stored(original):
    assert printed(original / "notebooks/02_two.ipynb") == "still\ninside\nanswers 0\n"


def test_a_second_build_runs_nothing(project):
    assert built(project) == []
    assert printed(project / "build/source/01_one.ipynb") == "old\n"


@pytest.mark.parametrize(
    "name", ["segnb/part/code.py", "notebooks/data/map.csv", "constraints.txt"]
)
def test_a_shared_input_reruns_all(project, name):
    (project / name).write_text("2")
    assert built(project) == ["01_one", "02_two"]


@pytest.mark.parametrize("suffixes", [[".py"], [".ipynb"], [".py", ".ipynb"]])
def test_new_code_is_never_published_above_old_outputs(project, suffixes):
    for suffix in suffixes:  # JupyterLab saves both halves
        edit(project / f"notebooks/01_one{suffix}")
    assert built(project, "book") == ["01_one"]
    assert printed(project / "build/source/01_one.ipynb") == "new\n"
    assert run(project, "refresh", "1")[0] == 0
    assert jupytext.read(project / "notebooks/01_one.py").cells[0].source == "print('new')"
    shutil.rmtree(project / "build")
    assert built(project, "book") == []
    assert printed(project / "build/source/01_one.ipynb") == "new\n"


def change(project, how, script_too=False):
    """Change the first chapter as an editor of notebooks would."""
    notebook = nbformat.read(path := project / "notebooks/01_one.ipynb", 4)
    how(notebook)
    nbformat.write(notebook, path)
    if script_too:
        jupytext.write(notebook, path.with_suffix(".py"), fmt="py:percent")


def test_outputs_from_a_run_by_hand_are_not_published(project):
    change(project, lambda notebook: notebook.cells[0].outputs[0].update(text="by hand\n"))
    built(project, "book")
    assert printed(project / "build/source/01_one.ipynb") == "old\n"


def test_new_words_need_no_run_but_a_caption_needs_its_figure(project):
    shutil.rmtree(project / "build")
    change(project, lambda notebook: notebook.cells[2].update(source="Other text."))
    assert built(project, "book") == []
    assert "Other text." in (project / "build/source/01_one.ipynb").read_text()
    change(project, lambda notebook: notebook.cells[2].update(source="**Figure 1.1.** Gone."))
    code, log = run(project, "book")
    assert code and "no cell draws Figure 1.1" in log


def picture(colour):
    Image.new("RGB", (3, 3), colour).save(content := io.BytesIO(), "png")
    return content.getvalue()


@pytest.mark.parametrize("script_too", [False, True])
def test_images_and_metadata_outlive_every_command(project, script_too):
    pasted = {"a b.png": {"image/png": base64.b64encode(picture("red")).decode()}}
    (project / "notebooks/mine.png").write_bytes(picture("blue"))

    def paste(notebook):
        text = "![pasted](attachment:a%20b.png) and ![beside](mine.png)\n"
        notebook.cells[2].update(source=text, attachments=pasted, id="mine")
        notebook.cells[0].metadata.update(slideshow={"slide_type": "slide"}, scrolled=True)
        notebook.metadata.rise = {"theme": "serif"}

    change(project, paste, script_too)
    assert run(project, "refresh", "1")[0] == 0
    script = project / "notebooks/01_one.py"
    head, *cells = script.read_text().replace(" and ", " or ").split("# %%")
    script.write_text("# %%".join([head, cells[2] + "\n", *cells[:2]]))  # moved and edited
    (project / "sphinx.py").unlink()
    for command in ("refresh", "book", "handouts"):
        assert run(project, command, GITHUB_REPOSITORY="someone/book")[0] == 0
    for folder in ("notebooks", "build/handouts"):
        notebook = nbformat.read(project / folder / "01_one.ipynb", 4)
        assert notebook.cells[0].attachments == pasted and " or " in notebook.cells[0].source
        assert notebook.cells[1].metadata.slideshow.slide_type == "slide"
        assert notebook.cells[1].metadata.scrolled and notebook.metadata.rise.theme == "serif"
        assert (project / folder / "mine.png").exists()
    page = (project / "build/html/01_one.html").read_text("utf-8")
    assert "/someone/book" in page and "labpath=notebooks%2F01_one.ipynb" in page
    shown = re.findall(r'src="(_images/.*?)"', page)
    images = [(project / "build/html" / name).read_bytes() for name in shown]
    assert images == [picture("red"), picture("blue")]


def test_a_cell_that_ends_in_a_newline_leaves_the_pair_in_step(project):
    change(project, lambda notebook: notebook.cells[0].update(source="print('new')\n"))
    assert run(project, "refresh", "1")[0] == 0
    script, stored = (jupytext.read(project / f"notebooks/01_one.{s}") for s in ("py", "ipynb"))
    assert [c.source for c in script.cells] == [c.source for c in stored.cells]


def test_no_command_touches_a_readers_own_files(project):
    assert run(project, "handouts")[0] == 0
    scratch = nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell("1 / 0")]))
    own = ["notebooks/Untitled.ipynb", "notebooks/01_one-Copy1.ipynb", "notebooks/try.py"]
    own += [f"build/{folder}/mine.ipynb" for folder in ("handouts", "source")]
    own += ["notebooks/my_work/template_one.ipynb"]
    own += ["build/handouts/01_one.ipynb", "build/handouts/map.csv"]
    for name in own:
        (project / name).parent.mkdir(exist_ok=True)
        (project / name).write_text(scratch)
    second = project / "notebooks/02_two.py"
    second.write_text(second.read_text().replace("inside", "within"))
    logs = [run(project, command) for command in ("refresh", "build", "book", "handouts")]
    assert [code for code, _ in logs] == [0] * 4
    assert "Untitled.ipynb is left out" in logs[2][1] and "01_one.ipynb has been" in logs[3][1]
    assert all((project / name).read_text() == scratch for name in own)
    assert "within" in (project / "build/handouts/02_two.ipynb").read_text()


def test_folding_is_no_edit_and_the_tags_decide_the_folds(project):
    def fold(notebook):
        notebook.cells[0].metadata.jupyter = {"source_hidden": True}
        notebook.cells[1].metadata["jp-MarkdownHeadingCollapsed"] = True

    change(project, fold, script_too=True)
    assert built(project, "book") == []
    script = project / "notebooks/01_one.py"
    text = script.read_text().replace("Some text.", "Other text.")
    script.write_text(f'{text}\n# %% tags=["hide-input"]\nprint(1)\n')
    assert run(project, "refresh", "1")[0] == 0
    for suffix in (".py", ".ipynb"):
        first, heading, words, last = jupytext.read(script.with_suffix(suffix)).cells
        assert "jupyter" not in first.metadata and not heading.metadata
        assert words.source == "Other text." and last.metadata.jupyter == {"source_hidden": True}


def test_a_handout_has_nothing_from_under_solutions_and_only_the_data_that_it_reads(project):
    for name in ("map.csv", "marks.csv", "answer.csv", "private.csv"):
        (project / "notebooks/data" / name).write_text("1")
    (project / "notebooks/data/README.md").write_text("## map.csv\n## marks.csv\n## answer.csv\n")
    cells = [
        "\nopen('data/map.csv'), open('data/private.csv')",
        ' [markdown] tags=["hide-cell"]\n# A secret that is tagged as a solution',
        " [markdown]\n# ## Solutions",
        " [markdown]\n# ## A secret note",
        "\nsecret = open('data/answer.csv')",
        " [markdown]\n# ## Where to go next\n#\n# - Next: [Two](02_two.ipynb)\n#\n# A secret",
        " [markdown]\n# A secret at the end",
    ]
    script = project / "notebooks/01_one.py"
    script.write_text(HEADER + "".join(f"# %%{cell}\n\n" for cell in cells))
    assert run(project, "handouts")[0] == 0
    text = (project / "build/handouts/01_one.ipynb").read_text()
    assert "secret" not in text and "Next: [Two]" in text
    data = project / "build/handouts/data"
    assert {path.name for path in data.iterdir()} == {"map.csv", "README.md"}
    script.write_text(script.read_text().replace("data/map.csv", "elsewhere.csv"))
    assert run(project, "handouts")[0] == 0 and list(data.iterdir()) == []


@pytest.mark.parametrize("command", ["build", "refresh"])
def test_two_edited_halves_stop_the_run_and_both_stay(project, command):
    for suffix in ("py", "ipynb"):
        edit(project / f"notebooks/01_one.{suffix}", f"from {suffix}")
    code, log = run(project, command)
    assert code and "both were edited" in log
    for suffix in ("py", "ipynb"):
        assert f"from {suffix}" in (project / f"notebooks/01_one.{suffix}").read_text()


def test_a_failure_is_not_remembered_as_a_result(project):
    edit(project / "notebooks/01_one.py", "' + 1 + '")
    for _ in range(2):
        code, log = run(project, "build")
        assert code and "Failed: 01_one" in log


def test_the_book_shows_a_failed_check_in_its_place_and_runs_on(project):
    cells = "# %%\nassert 0, 'too far'\n# %% [markdown]\n# **Figure 1.1.** Gone.\n# %%\nprint(7)"
    (project / "notebooks/01_one.py").write_text(f"{HEADER}{TEXT}{cells}")
    code, log = run(project, "book")
    assert code == 0 and "git restore notebooks/01_one.ipynb" in log
    page = project / "build/source/01_one.ipynb"
    assert printed(page) == "AssertionError: too far7\n"
    assert any("git restore" in cell.source for cell in nbformat.read(page, 4).cells)
    code, log = run(project, "build")
    assert code and "Failed: 01_one" in log and "git restore" in log


def test_a_dead_kernel_is_reported_as_a_failure(project):
    (project / "notebooks/01_one.py").write_text(f"{HEADER}# %%\nimport os\nos._exit(1)")
    code, log = run(project, "build")
    assert code and "The kernel died" in log and "Traceback" not in log


def test_the_book_builds_from_the_zip_which_has_none_of_a_readers_files(project, tmp_path):
    (project / "notebooks/Untitled.ipynb").write_text("mine")
    built(project, "book")
    with zipfile.ZipFile(project / "build/html/downloads/segnb.zip") as archive:
        assert not re.search("Untitled|map.csv|__pycache__", " ".join(archive.namelist()))
        # A wheel cannot hold a file from before 1980, in whichever time zone it was unpacked.
        assert min(entry.date_time for entry in archive.infolist()) > (1980, 1, 3)
        archive.extractall(tmp_path)
    (tmp_path / "segnb/sphinx.py").touch()
    assert built(tmp_path / "segnb", "book") == []


def everything_in(*paths):
    """The names and the contents of all the files, also of those in archives and in scripts."""
    parts = []
    for path in (file for one in paths for file in [one, *one.rglob("*")] if file.is_file()):
        parts += [path.name.encode(), path.read_bytes()]
        if path.suffix in (".zip", ".whl"):
            with zipfile.ZipFile(path) as archive:
                parts += [name.encode() + archive.read(name) for name in archive.namelist()]
        elif path.suffix == ".gz":
            parts.append(gzip.decompress(path.read_bytes()))
        elif found := re.match(rb'saveFile\(...\[".*", "(.*)"\]', path.read_bytes()):
            parts.append(base64.b64decode(found[1]))
    return b"".join(parts)


def test_a_private_map_and_an_edited_template_go_nowhere(project):
    template = project / "notebooks/template_one.py"
    template.write_text(f"{HEADER}# %% [markdown]\n# # A template\n\n# %%\npath = None\n")
    (project / "notebooks/book/index.md").write_text(
        INDEX.replace("02_two", "02_two\ntemplate_one")
    )
    assert built(project, "accept") == ["template_one"]
    assert run(project, "copies")[0] == run(project, "handouts")[0] == 0
    copy = project / "notebooks/my_work/template_one.ipynb"
    assert "jupytext" not in nbformat.read(copy, 4).metadata

    # The reader edits both the copy and the template, and leaves files all over the project.
    copy.write_text("Zanzibar")
    places = ["notebooks/data/zanzibar.csv", "notebooks/book/zanzibar.md", "tests/zanzibar.csv"]
    places += ["segnb/zanzibar.txt", "notebooks/book/zanzibar.png", "zanzibar.csv"]
    places += ["build/html/downloads/zanzibar.csv", "build/html/_images/zanzibar.png"]
    for name in places:
        (project / name).parent.mkdir(parents=True, exist_ok=True)
        (project / name).write_text("Zanzibar")
    notebook = nbformat.read(template.with_suffix(".ipynb"), 4)
    notebook.cells[1].source = 'open("ran", "w")\npath = "data/zanzibar.csv"'
    notebook.cells[1].outputs = [nbformat.v4.new_output("stream", text="Zanzibar")]
    jupytext.write(notebook, template.with_suffix(".ipynb"))
    jupytext.write(notebook, template, fmt="py:percent")
    edited = [path.read_bytes() for path in project.glob("notebooks/template_one.*")]

    for command in (["refresh", "template"], ["build"], ["handouts"], ["copies"], ["book"]):
        if command == ["book"]:
            (project / "sphinx.py").unlink()
        code, log = run(project, *command)
        assert code == 0 and "template_one was edited in place" in log
    for name in ("pyproject.toml", "README.md", "LICENSE", "segnb/version.py"):
        shutil.copy(ROOT / name, project / name)
    subprocess.run([sys.executable, "-m", "hatchling", "build"], cwd=project, check=True)

    assert len(list(project.glob("dist/*"))) == 2 and (project / "build/html/01_one.html").exists()
    published = everything_in(
        *(project / name for name in ("build/html", "build/handouts", "dist"))
    )
    assert b"zanzibar" not in published.lower() and b"print('old')" in published
    assert not (project / "notebooks/ran").exists() and copy.read_text() == "Zanzibar"
    assert [path.read_bytes() for path in project.glob("notebooks/template_one.*")] == edited
    assert len(list(project.glob("build/set_aside/*/*/zanzibar.*"))) == 2


def test_the_files_of_an_earlier_build_are_not_taken_for_the_readers(project):
    built(project, "book")
    (project / "notebooks/book/index.md").write_text(INDEX.replace("02_two", ""))
    built(project, "book")
    assert not list(project.glob("build/html/**/02_two*"))
    assert not (project / "build/set_aside").exists()


def test_a_saved_notebook_keeps_its_figures_and_loses_its_sliders():
    config = Config()
    runpy.run_path(ROOT / "notebooks/book/jupyter/jupyter_server_config.py", {"c": config})
    figure = {"data": {"image/png": ""}}
    cell = {"outputs": [{"data": {"application/vnd.jupyter.widget-view+json": {}}}, figure]}
    model = {"type": "notebook", "content": {"cells": [{"source": "text"}, cell]}}
    config.FileContentsManager.pre_save_hook(model=model, path="chapter.ipynb")
    assert cell["outputs"] == [figure]


def test_the_outputs_of_a_run_by_hand_stay_out_of_the_zip(project):
    change(project, lambda notebook: notebook.cells[0].outputs[0].update(text="Zanzibar"))
    built(project, "book")
    assert b"Zanzibar" not in everything_in(project / "build/html")


def test_a_handout_that_was_only_opened_and_saved_is_renewed(project):
    assert run(project, "handouts")[0] == 0
    handout = nbformat.read(path := project / "build/handouts/01_one.ipynb", 4)
    handout.metadata.language_info.version = "3.11"
    nbformat.write(handout, path)
    change(project, lambda notebook: notebook.cells[2].update(source="Other text."))
    assert run(project, "handouts")[0] == 0 and "Other text." in path.read_text()


def test_a_prefix_that_picks_nothing_is_an_error(project):
    code, log = run(project, "refresh", "01", "9")
    assert code and "No chapter starts with 9" in log and "running" not in log


def make(folder, *arguments, **variables):
    """The commands that make would run."""
    for name in ("pyproject.toml", "constraints.txt"):
        (folder / name).touch()
    clean = {k: v for k, v in os.environ.items() if k not in ("BIN", "CONDA_PREFIX", "MAKEFLAGS")}
    command = ["make", "-n", "-f", ROOT / "Makefile", *arguments]
    done = subprocess.run(command, cwd=folder, env=clean | variables, capture_output=True)
    return done.stdout.decode()


needs_make = pytest.mark.skipif(os.name == "nt" or not shutil.which("make"), reason="no make")


@needs_make
def test_make_takes_tools_from_a_folder_with_a_space(tmp_path):
    assert '"my tools/python" notebooks/book/run.py' in make(tmp_path, "BIN=my tools")


@needs_make
@pytest.mark.parametrize("ours", [True, False])
def test_make_uses_an_active_conda_environment_if_it_is_ours(tmp_path, ours):
    python = tmp_path / "my env/bin/python"
    python.parent.mkdir(parents=True)
    python.write_text(f'#!/bin/sh\nexec "{sys.executable}" {"" if ours else "-S"} "$@"')
    python.chmod(0o755)
    commands = make(tmp_path, "lab", CONDA_PREFIX=str(tmp_path / "my env"))
    assert (str(python) in commands) == ours
    assert ("install.py" in commands) == ("make uses .venv" in commands) == (not ours)


def installer(project):
    (project / "notebooks/book").mkdir(parents=True)
    script = shutil.copy(ROOT / "notebooks/book/install.py", project / "notebooks/book")
    return runpy.run_path(script)["main"]


def test_two_pythons_are_not_mixed_in_one_venv(tmp_path):
    (tmp_path / ".venv").mkdir()
    (tmp_path / ".venv/pyvenv.cfg").write_text("home = somewhere\nversion = 3.10.4\n")
    with pytest.raises(SystemExit, match="made with Python 3.10.*delete .venv"):
        installer(tmp_path)()
    assert [path.name for path in (tmp_path / ".venv").iterdir()] == ["pyvenv.cfg"]


@pytest.mark.parametrize(("minor", "pinned"), [(11, True), (14, True), (15, False)])
def test_a_python_beyond_the_pins_gets_the_ranges(tmp_path, monkeypatch, capsys, minor, pinned):
    main = installer(tmp_path)
    calls = []
    monkeypatch.setattr("venv.create", lambda *_, **__: None)
    monkeypatch.setattr("subprocess.call", lambda command, cwd: calls.append(command) or 1)
    monkeypatch.setattr("sys.version_info", (3, minor, 0))
    with pytest.raises(SystemExit) as stop:
        main()
    assert ("constraints.txt" in calls[0]) == pinned
    assert ("ranges" in capsys.readouterr().out) == ("3.11 to 3.14" in str(stop.value)) != pinned


def handouts(tmp_path):
    shutil.copytree(ROOT / "notebooks", tmp_path / "notebooks")
    assert run(tmp_path, "handouts")[0] == 0
    return [tmp_path / f"build/handouts/{name}.ipynb" for name in NAMES]


def test_the_handout_of_an_edited_chapter_says_why_it_has_no_figures(project):
    with (project / "notebooks/01_one.py").open("a") as script:
        script.write("\n# %%\nprint('more')\n")
    code, log = run(project, "handouts")
    assert code == 0
    assert re.findall(r"(\w+) was edited or run by hand", log) == ["01_one"]
    assert not printed(project / "build/handouts/01_one.ipynb")


def test_handouts_keep_the_exercises_and_need_nothing_from_the_solutions(tmp_path):
    for path in handouts(tmp_path):
        handout = nbformat.read(path, 4).cells
        chapter = nbformat.read(ROOT / "notebooks" / path.name, 4).cells
        text = "\n".join(cell.source for cell in handout)
        full = "\n".join(cell.source for cell in chapter)
        assert not re.search("Solution|Code for exercise", text)
        expected = []
        for exercise in re.findall(r"\*\*Exercise .*", full):
            expected += [exercise, "*Your answer:*"]
        assert re.findall(r"\*\*Exercise .*|\*Your answer:\*", text) == expected
        shown = [output for cell in handout for output in cell.get("outputs", [])]
        figures = [output for output in shown if "image/png" in output.get("data", {})]
        assert len(figures) == len(re.findall(r"\*\*Figure[ :]", full))
    undefined = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F821", "."]
    assert subprocess.run(undefined, cwd=tmp_path / "build/handouts").returncode == 0


@pytest.mark.slow
def test_every_handout_runs(tmp_path):
    for path in handouts(tmp_path):
        notebook = nbclient.execute(nbformat.read(path, 4), cwd=path.parent, timeout=1200)
        assert any(cell.get("outputs") for cell in notebook.cells)
