"""A chapter is a script and a notebook with the same cells. Either one may be edited."""

import hashlib
import json
import os
import re
from pathlib import Path
from urllib.parse import unquote

import jupytext
from jupytext.combine import combine_inputs_with_outputs
from nbformat import NotebookNode

ROOT = Path(__file__).resolve().parents[2]
NOTEBOOKS = ROOT / "notebooks"
SPACING = {"lines_to_next_cell", "lines_to_end_of_cell_marker"}
FOLDED_HEADING = "jp-MarkdownHeadingCollapsed"
FOLDS = {"jupyter", "collapsed", FOLDED_HEADING}  # JupyterLab changes these at a click


def _listed() -> list[str]:
    index = (NOTEBOOKS / "book" / "index.md").read_text("utf-8")
    contents = "".join(re.findall(r"```\{toctree\}(.*?)```", index, re.DOTALL))
    return re.findall(r"^[\w-]+$", contents, re.MULTILINE)


def names() -> list[str]:
    """The chapters, as the tables of contents in index.md list them."""
    return [name for name in _listed() if not list(NOTEBOOKS.glob(f"book/{name}.*"))]


def other_pages() -> list[Path]:
    """The front page, and the pages that it lists which are not notebooks."""
    stems = ["index", *_listed()]
    files = (NOTEBOOKS / f"book/{s}{end}" for s in stems for end in (".md", ".rst"))
    return [path for path in files if path.exists()]


def is_template(name: str) -> bool:
    return name.startswith("template_")


def edited_templates() -> list[str]:
    """The templates whose cells were changed in place, perhaps for a private map."""
    return [name for name in names() if is_template(name) and not is_accepted(name)]


def is_accepted(name: str) -> bool:
    """Whether both halves have the cells that the notebook's fingerprint records."""
    try:
        script, stored = (jupytext.read(path) for path in halves(name))
    except (OSError, ValueError):
        return False
    recorded = stored.metadata.get("segnb", {}).get("cells")
    return fingerprint(script) == fingerprint(stored) == recorded


def own_names() -> list[str]:
    """The notebooks that a command may run, publish or hand out."""
    edited = edited_templates()
    return [name for name in names() if name not in edited]


def say_which_templates_are_left_out() -> None:
    for name in edited_templates():
        print(
            f"{name} was edited in place, so it is not run, published or handed out. To keep "
            f"your work, copy notebooks/{name}.ipynb into notebooks/my_work under a new name. "
            "After that, "
            f"`git restore notebooks/{name}.*` brings back the original."
        )


def unlisted_notebooks() -> list[Path]:
    """Any other notebook is the reader's own, and no command touches it."""
    return sorted(
        path for path in NOTEBOOKS.glob("*.ipynb") if path.stem not in names()
    )


def halves(name: str) -> tuple[Path, Path]:
    return NOTEBOOKS / f"{name}.py", NOTEBOOKS / f"{name}.ipynb"


def digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()[:16]


def as_script(notebook: NotebookNode) -> str:
    return jupytext.writes(notebook, "py:percent")


def is_solutions_heading(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and cell.source.startswith("## Solutions")


def fold(notebook: NotebookNode) -> None:
    """Fold the solutions and the cells whose tags ask for it, and unfold all others."""
    for cell in notebook.cells:
        for key in FOLDS:
            cell.metadata.pop(key, None)
        tags = cell.metadata.get("tags", [])
        if "hide-cell" in tags:
            cell.metadata["jupyter"] = {"outputs_hidden": True, "source_hidden": True}
        elif "hide-input" in tags:
            cell.metadata["jupyter"] = {"source_hidden": True}
        elif is_solutions_heading(cell):
            cell.metadata[FOLDED_HEADING] = True


def fingerprint(notebook: NotebookNode, with_folds: bool = False) -> str:
    """A digest of all that a script can hold of the notebook, but for blank lines."""
    ignored = SPACING if with_folds else SPACING | FOLDS
    held = jupytext.reads(as_script(notebook), "py:percent")
    cells = []
    for cell in held.cells:
        metadata = {key: cell.metadata[key] for key in set(cell.metadata) - ignored}
        cells.append((cell.cell_type, cell.source.strip(), metadata))
    own = set(held.metadata) - {"jupytext", "kernelspec"}
    return digest([cells, {key: held.metadata[key] for key in own}])


def holds(script: Path, notebook: NotebookNode) -> bool:
    """Whether the script is already up to date, in its folds too."""
    if not script.exists():
        return False
    written = fingerprint(read(script), with_folds=True)
    return written == fingerprint(notebook, with_folds=True)


def agree(name: str) -> bool:
    if not all(path.exists() for path in halves(name)):
        return False
    script, stored = (fingerprint(jupytext.read(path)) for path in halves(name))
    return script == stored


def load(name: str) -> NotebookNode:
    """The chapter as it was last edited, folded as its tags say."""
    notebook = last_edited(name)
    fold(notebook)
    return notebook


def last_edited(name: str) -> NotebookNode:
    """The chapter as it was last edited, with all that only its notebook can hold.

    File times cannot tell which half is newer, since a clone or a copy resets them. So the
    notebook records the fingerprint that both halves had at the last refresh.
    """
    found = [read(path) for path in halves(name) if path.exists()]
    if not found:
        raise SystemExit(f"book/index.md lists {name}, but there is no such notebook.")
    if len(found) == 1:
        return found[0]
    script, stored = found
    last_fingerprint = stored.metadata.get("segnb", {}).get("cells")
    if fingerprint(script) in (fingerprint(stored), last_fingerprint):
        return stored
    if fingerprint(stored) == last_fingerprint:
        return merge(script, stored)
    raise SystemExit(
        f"{name}.py and {name}.ipynb differ, and both were edited since the last refresh. "
        "Put all the edits in the notebook, which alone can hold pasted images. Then delete "
        "the script, and run make refresh."
    )


def read(path: Path) -> NotebookNode:
    try:
        return jupytext.read(path)
    except ValueError as error:
        raise SystemExit(f"{path.name} cannot be read: {error}") from None


def merge(script: NotebookNode, stored: NotebookNode) -> NotebookNode:
    """The script's cells, with the notebook's outputs, pasted images and metadata."""
    merged = combine_inputs_with_outputs(script, stored)
    images = {}
    for cell in stored.cells:
        images |= cell.get("attachments", {})
    for cell in merged.cells:  # jupytext cannot match a cell that was moved and edited
        text = unquote(cell.source) if cell.cell_type == "markdown" else ""
        for name in images:
            if f"attachment:{name}" in text:
                cell.setdefault("attachments", {}).setdefault(name, images[name])
    return merged


def unpaired(notebook: NotebookNode) -> NotebookNode:
    """A copy that stands alone: JupyterLab will not look for its script."""
    metadata = {
        key: value
        for key, value in notebook.metadata.items()
        if key not in ("jupytext", "segnb", "widgets")
    }
    return NotebookNode(notebook, metadata=NotebookNode(metadata))


def write(path: Path, content: bytes) -> None:
    """Replace a file in one step, and only if that changes it."""
    if not path.exists() or path.read_bytes() != content:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        draft.write_bytes(content)
        draft.replace(path)


def as_bytes(notebook: NotebookNode) -> bytes:
    return (jupytext.writes(notebook, "ipynb") + "\n").encode()
