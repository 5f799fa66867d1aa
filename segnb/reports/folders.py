"""Fill a folder with a report or a comparison, without any risk to the other files in it.

A hidden record in the folder has the digest of each file that we wrote. We replace or remove only
the files that still have that digest.
"""

import hashlib
import json
import os
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from ..checks import instance
from ..io.replacing import replace_together

# For each kind of result, where the earlier one is kept while it is being replaced
BACKUPS = {"report": ".segnb-old", "comparison": ".segnb-old-comparison"}


def _digest(file: Path) -> str:
    return hashlib.sha256(file.read_bytes()).hexdigest()


def _refusal(file: Path, cause: str) -> ValueError:
    return ValueError(
        f"Nothing was saved, because {file} {cause}. Save the report in another folder, or move "
        "that file away."
    )


def _recorded(record: Path) -> dict[str, str]:
    """The digests of the files that were last saved in the folder."""
    if not os.path.lexists(record):
        return {}
    try:
        return dict(json.loads(record.read_bytes())["files"])
    except (ValueError, TypeError, LookupError, OSError):
        raise _refusal(record, "is damaged") from None


def _in_order(folder: Path) -> list[Path]:
    """The text comes last, so a folder that has it is complete."""
    return sorted(folder.iterdir(), key=lambda file: (file.suffix == ".txt", file.name))


def _to_replace(record: Path, new: Sequence[str], inputs: Sequence[Path]) -> list[Path]:
    """The files of the last report. Raise an error if the new report would harm any file."""
    recorded = _recorded(record)
    # Where the file system ignores case, Map.png would be lost to map.png.
    names = {name.casefold() for name in [*new, *recorded]}
    files = [file for file in _in_order(record.parent) if file.name.casefold() in names]
    for file in files:
        if file.resolve() in inputs:
            raise _refusal(file, "is an input of this report, and would be replaced")
        if file.name not in recorded:
            raise _refusal(file, "is not part of an earlier report, and would be replaced")
        if file.is_symlink() or not file.is_file() or _digest(file) != recorded[file.name]:
            raise _refusal(file, "was changed after it was saved")
    return [record, *files] if recorded else files


@contextmanager
def saving(name: str | os.PathLike[str], inputs: Sequence[Path], kind: str) -> Iterator[Path]:
    """Yield an empty folder. The files that are written there then replace the last of this kind.

    ``inputs`` are the resolved paths of the files from which the report was made.
    """
    instance("folder", name, str | os.PathLike, 'the name of a folder, such as "results"')
    folder = Path(name).expanduser()
    if folder.exists() and not folder.is_dir():
        raise _refusal(folder, "is a file, and not a folder")
    with tempfile.TemporaryDirectory(prefix="segnb-") as temporary:
        yield Path(temporary)
        new = _in_order(Path(temporary))
        digests = {file.name: _digest(file) for file in new}
        record = Path(temporary, f".segnb-{kind}.json")
        record.write_text(json.dumps({"files": digests}, indent=2))
        folder.mkdir(parents=True, exist_ok=True)
        old = _to_replace(folder / record.name, list(digests), inputs)
        # The record comes first and goes last, so that it always lists the files that are there.
        sources = {folder / file.name: file for file in [record, *new]}
        replace_together(old, sources, folder / BACKUPS[kind])
