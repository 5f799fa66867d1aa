"""Build the site in an empty folder, so that it holds nothing but what this build made."""

import json
import shutil
import subprocess
import sys
import tempfile
from hashlib import sha256
from pathlib import Path

import downloads
import pages
import pairs
from links import Links
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook
from pairs import ROOT

BUILD = ROOT / "build"
SOURCE = BUILD / "source"
SITE = BUILD / "html"
SET_ASIDE = BUILD / "set_aside"
RECORD = BUILD / "site.json"  # a digest of each file of the last build


def stand_in(name: str) -> NotebookNode:
    """What the site and its zip have in place of a template that was edited."""
    text = (
        f"# The {name.replace('_', ' for ')}\n\nThis template was edited in the copy of the "
        "project from which this site was built. It may have held private data, so it is left out."
    )
    return new_notebook(cells=[new_markdown_cell(text, id="left-out")])


def write_sources(notebooks: dict[str, NotebookNode]) -> None:
    text = "\n".join(cell.source for one in notebooks.values() for cell in one.cells)
    links = Links(text)
    for page in [*pairs.other_pages(), pairs.NOTEBOOKS / "book/problem.png"]:
        content = page.read_bytes()
        if page.suffix == ".md":
            content = links.add(content.decode()).encode()
        pairs.write(SOURCE / page.name, content)
    for name, notebook in notebooks.items():
        pages.write_page(name, notebook, SOURCE, links)


def digests(folder: Path) -> dict[str, str]:
    return {
        path.relative_to(folder).as_posix(): sha256(path.read_bytes()).hexdigest()
        for path in folder.rglob("*")
        if path.is_file()
    }


def replace_site(new: Path) -> None:
    """An old file that no build made is a reader's, so it is moved and not deleted."""
    ours = json.loads(RECORD.read_bytes()) if RECORD.exists() else {}
    foreign = [
        name for name, digest in digests(SITE).items() if ours.get(name) != digest
    ]
    if others := [name for name in foreign if not (new / name).exists()]:
        SET_ASIDE.mkdir(exist_ok=True)
        folder = Path(tempfile.mkdtemp(prefix="", dir=SET_ASIDE))
        for name in others:
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (SITE / name).rename(folder / name)
        place = folder.relative_to(ROOT)
        print(f"{len(others)} files are no part of the site, and were moved to {place}")
    if SITE.exists():
        shutil.rmtree(SITE)
    new.rename(SITE)
    pairs.write(RECORD, json.dumps(digests(SITE)).encode())


def publish(own: dict[str, NotebookNode]) -> None:
    notebooks = {name: own.get(name) or stand_in(name) for name in pairs.names()}
    BUILD.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=BUILD) as temporary:
        new = Path(temporary, "html")
        downloads.write_all(notebooks, new / "downloads")
        write_sources(notebooks)
        options = "-q -a -E -c notebooks/book -d build/doctrees -w build/warnings.txt"
        command = [sys.executable, "-m", "sphinx", *options.split(), SOURCE, new]
        if code := subprocess.call(command, cwd=ROOT):
            raise SystemExit(code)
        replace_site(new)
    print("Open build/html/index.html")
