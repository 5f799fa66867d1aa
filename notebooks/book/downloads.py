"""What a reader can take from the site: a notebook, its map, or the whole project."""

import base64
import html
import io
import json
import os
import re
import zipfile
from functools import cache
from pathlib import Path
from urllib.parse import quote

import outputs
import pages
import pairs
from nbformat import NotebookNode
from pairs import ROOT

DATA = pairs.NOTEBOOKS / "data"
# The patterns are narrow, so that a reader's map or report in one of these folders stays out.
PROJECT = [
    ".ci/run",
    ".github/CONTRIBUTING.md",
    ".github/workflows/*.yml",
    ".gitignore",
    "CHANGELOG.md",
    "CITATION.cff",
    "LICENSE",
    "Makefile",
    "README.md",
    "constraints.txt",
    "environment.yml",
    "pyproject.toml",
    "notebooks/book/*.py",
    "notebooks/book/jupyter/*.py",
    "notebooks/book/names.rst",
    "notebooks/book/problem.png",
    "notebooks/book/**/*.css",
    "notebooks/book/**/*.js",
    "notebooks/book/templates/**/*.rst",
    "notebooks/ruff.toml",
    "segnb/**/*.py",
    "segnb/py.typed",
    "tests/**/*.py",
    "tests/benchmarks/README.md",
    "tests/released/signatures.txt",
    "tests/released/stored/**/*",
]
CACHES = {"__pycache__", ".ipynb_checkpoints"}
SHAPEFILE = [".shx", ".dbf", ".prj", ".cpg"]
# A zip file stores local times, from 1980 on. With its default date, an unpacked file would be
# older than that in some time zones, and could not be packed into a wheel.
DATE = (2020, 1, 1, 0, 0, 0)
edited_templates = cache(pairs.edited_templates)  # it is needed for every page


def own_maps() -> list[str]:
    """The maps that belong to the project. Each has a heading, with its licence, in README.md."""
    readme = DATA / "README.md"
    text = readme.read_text("utf-8") if readme.exists() else ""
    return re.findall(r"(?m)^## (\S+)$", text)


def maps(notebook: NotebookNode) -> list[Path]:
    """The project's own files of the folder data that a notebook reads."""
    code = "\n".join(cell.source for cell in outputs.code_cells(notebook))
    found = set()
    for name in set(re.findall(r"""["']data/([^"'\n]+)["']""", code)) & set(own_maps()):
        path = DATA / name
        found.add(path)
        if path.suffix == ".shp":  # a shapefile consists of several files
            found.update(path.with_suffix(suffix) for suffix in SHAPEFILE)
    return sorted(path for path in found if path.is_file() and ".." not in path.parts)


def licences() -> list[Path]:
    return [*DATA.glob("README.md"), *sorted(DATA.glob("COPYING*"))]


def chapter_files(name: str, notebook: NotebookNode) -> dict[str, bytes]:
    """The notebook as it stands, and the maps that it reads with their licences."""
    files = {f"{name}.ipynb": pairs.as_bytes(pairs.unpaired(notebook))}
    for path in maps(notebook):
        files[path.name] = path.read_bytes()
    if maps(notebook):
        texts = [path.read_bytes() for path in licences()]
        files["data-licences.txt"] = b"\n\n".join(texts)
    return files


def project_files(notebooks: dict[str, NotebookNode]) -> list[Path]:
    """The files of the project, without the reader's own notebooks and maps."""
    paths = {path for pattern in PROJECT for path in ROOT.glob(pattern)}
    paths.update(licences(), pairs.other_pages())
    for notebook in notebooks.values():
        paths.update(maps(notebook), pages.local_images(notebook))
    paths = {
        p for p in paths if p.is_file() and CACHES.isdisjoint(p.relative_to(ROOT).parts)
    }
    # Sorting puts each notebook before its script. An unpacked script is then never the
    # older file of its pair, which JupyterLab would refuse.
    return sorted(paths.union(*map(pairs.halves, notebooks)))


def project_zip(notebooks: dict[str, NotebookNode]) -> bytes:
    """Each notebook is packed as the site shows it. Its file may hold outputs of a reader's."""
    shown = {}
    for name, notebook in notebooks.items():
        script, stored = pairs.halves(name)
        shown[script] = pairs.as_script(notebook).encode()
        shown[stored] = pairs.as_bytes(notebook)
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as archive:
        for path in project_files(notebooks):
            entry = zipfile.ZipInfo(f"segnb/{path.relative_to(ROOT).as_posix()}", DATE)
            mode = 0o100644 if path in shown else path.stat().st_mode
            entry.external_attr = mode << 16  # .ci/run stays executable
            data = shown[path] if path in shown else path.read_bytes()
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return content.getvalue()


def write_all(notebooks: dict[str, NotebookNode], folder: Path) -> None:
    pairs.write(folder / "segnb.zip", project_zip(notebooks))
    for name, notebook in notebooks.items():
        for file, content in chapter_files(name, notebook).items():
            pairs.write(folder / file, content)
            # static/downloads.js needs the same content as a script.
            arguments = json.dumps([file, base64.b64encode(content).decode()])
            pairs.write(folder / f"{file}.js", f"saveFile(...{arguments});".encode())


def repository_links(page: str) -> list[str]:
    """Links to GitHub and Binder, if GitHub Actions has named the repository."""
    repository = os.environ.get("GITHUB_REPOSITORY")
    if not repository:
        return []
    server = os.environ.get("GITHUB_SERVER_URL", "https://github.com")
    revision = os.environ.get("GITHUB_SHA", "HEAD")
    chapter = page if page in pairs.names() else pairs.names()[0]
    notebook = quote(f"notebooks/{chapter}.ipynb", safe="")
    source = f"{server}/{repository}"
    binder = f"https://mybinder.org/v2/gh/{repository}/{revision}?labpath={notebook}"
    return [
        f'<a href="{html.escape(source)}">Source on GitHub</a>',
        f'<a href="{html.escape(binder)}">Open in Binder</a> (untried)',
    ]


def offers(page: str) -> str:
    """The line of HTML that stands under the title of a page."""
    top = "../" * page.count("/")
    folder = f"{top}downloads"
    labels = {}
    if page in pairs.names() and page not in edited_templates():
        labels = {file: file for file in chapter_files(page, pairs.load(page))}
    labels["segnb.zip"] = "the whole project (zip)"
    files = ", ".join(
        f'<a class="download" href="{folder}/{file}" download>{label}</a>'
        for file, label in labels.items()
    )
    glossary = f'<a href="{top}B_reference.html#section-b-1">Glossary</a>'
    parts = [f"Download {files}", glossary, *repository_links(page)]
    return f'<p class="downloads">{" · ".join(parts)}</p>'
