"""The chapters without their solutions, in a folder where students keep their answers."""

import hashlib
import json
import re
from contextlib import suppress
from pathlib import Path

import downloads
import outputs
import pages
import pairs
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

FOLDER = pairs.ROOT / "build" / "handouts"
RECORD = FOLDER / ".made.json"  # a digest of each file as we wrote it
SOLUTIONS = re.compile(r"(?m)^#+ Solutions")
CLOSING = re.compile(
    r"## Where to go next\s*(- (\w+: )?\[[^]]+\]\(\w+\.ipynb\)(\n|$))*"
)


def answer_cells(exercise: str) -> list[NotebookNode]:
    """A cell for words, and one for code unless a pencil will do."""
    cells = [new_markdown_cell("*Your answer:*")]
    if re.match(r"\*\*[^*]*(code|experiment)\)", exercise):
        cells.append(new_code_cell("# Your code"))
    return cells


def is_solution(cell: NotebookNode) -> bool:
    is_tagged = "hide-cell" in cell.metadata.get("tags", [])
    return is_tagged or cell.source.startswith("<details><summary>Solution")


def without_solutions(cells: list[NotebookNode]) -> list[NotebookNode]:
    """Leave out all that follows the heading "Solutions", and any solution that stands earlier.

    Only the links with which the book closes each chapter are kept.
    """
    kept = []
    for index, cell in enumerate(cells):
        if cell.cell_type == "markdown" and (found := SOLUTIONS.search(cell.source)):
            if before := cell.source[: found.start()].strip():
                kept.append(new_markdown_cell(before))
            closing = (CLOSING.match(later.source) for later in cells[index + 1 :])
            return kept + [new_markdown_cell(c[0].strip()) for c in closing if c][-1:]
        if not is_solution(cell):
            kept.append(cell)
    return kept


def handout(notebook: NotebookNode) -> NotebookNode:
    """The notebook with its figures, and with cells for answers in place of its solutions."""
    cells = []
    answer = []  # it follows the exercise, and any figure that belongs to the exercise
    for cell in without_solutions(notebook.cells):
        is_text = cell.cell_type == "markdown"
        if is_text and cell.source.startswith(("**Exercise ", "## ")):
            cells += answer
            answer = []
        if is_text and cell.source.startswith("**Exercise "):
            answer = answer_cells(cell.source)
        if is_text:
            cell.source = re.sub(
                r"\]\((book|my_work)/", r"](../../notebooks/\1/", cell.source
            )
        cells.append(cell)
    notebook = pairs.unpaired(notebook)
    notebook.cells = cells + answer
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
    return notebook


def files_beside(notebook: NotebookNode) -> list[Path]:
    """The maps that the notebook reads with their licences, and the images that it shows."""
    maps = downloads.maps(notebook)
    licences = downloads.licences() if maps else []
    return maps + licences + pages.local_images(notebook)


def digests_of(content: bytes) -> list[str]:
    """The digest of the file and, for a notebook, that of its cells, which saving leaves alone."""
    found = [hashlib.sha256(content).hexdigest()]
    with suppress(ValueError, LookupError, TypeError):  # it is no notebook
        cells = json.loads(content)["cells"]
        texts = ["".join(cell["source"]).strip() for cell in cells]
        found.append(pairs.digest([text for text in texts if text]))
    return found


def was_worked_in(path: Path, *ours: str | None) -> bool:
    """Whether the file exists, and has none of these digests."""
    return path.exists() and set(ours).isdisjoint(digests_of(path.read_bytes()))


def write_all() -> None:
    """Write each file, unless someone has changed the one that is there."""
    contents = {}
    for name in pairs.own_names():
        chapter = pairs.load(name)
        if not outputs.match_code(chapter):
            outputs.clear(chapter)
            print(
                f"{name} was edited or run by hand, so its handout has no figures. "
                "To get them, run make refresh first."
            )
        notebook = handout(chapter)
        contents[f"{name}.ipynb"] = pairs.as_bytes(notebook)
        for path in files_beside(notebook):
            contents[path.relative_to(pairs.NOTEBOOKS).as_posix()] = path.read_bytes()
    digests = json.loads(RECORD.read_bytes()) if RECORD.exists() else {}
    for name in set(digests) - set(contents):  # no chapter needs these any longer
        if not was_worked_in(FOLDER / name, digests[name]):
            (FOLDER / name).unlink(missing_ok=True)
    for name, content in contents.items():
        digest = digests_of(content)[-1]
        if was_worked_in(FOLDER / name, digest, digests.get(name)):
            print(
                f"{name} has been worked in, and is kept. Rename it to get a new one."
            )
        else:
            pairs.write(FOLDER / name, content)
            digests[name] = digest
    pairs.write(RECORD, json.dumps(digests, indent=1).encode())
    print("The handouts are in build/handouts")
