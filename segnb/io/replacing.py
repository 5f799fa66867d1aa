"""Replace files so that a failure or a kill at any moment leaves the old data whole."""

import errno
import filecmp
import os
import shutil
import signal
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

# A shapefile's indices would describe the old shapes if they stayed, so they count as its parts.
_INDICES = [".qix", ".sbn", ".sbx", ".fbn", ".fbx", ".ain", ".aih", ".ixs", ".mxs"]
_PARTS = [".shp", ".shx", ".dbf", ".prj", ".cpg", ".qpj", *_INDICES]
_SIGNALS = [one for one in signal.Signals if one.name in ("SIGINT", "SIGTERM", "SIGHUP")]


@contextmanager
def _folder_beside(target: Path) -> Iterator[Path]:
    """A hidden folder. On Windows, a file would keep the privacy of a temporary folder for ever."""
    folder = target.with_name(f".segnb-{uuid.uuid4().hex[:12]}")
    try:
        folder.mkdir(0o700 if os.name == "posix" else 0o777)
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


@contextmanager
def _signals_postponed() -> Iterator[None]:
    """Let Ctrl-C, or a request to terminate, take effect only at the end of a few quick steps."""
    received: list[Any] = []
    handlers = {}
    try:
        with suppress(ValueError):  # only the main thread may handle signals
            for number in _SIGNALS:
                handlers[number] = signal.signal(number, lambda n, _: received.append(n))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
        for number in received:
            signal.raise_signal(number)


def _refuse_protected(target: Path) -> None:
    """A rename would get round what stops a plain write."""
    may_write = target.is_file() and os.access(target, os.W_OK) and target.stat().st_mode & 0o222
    if target.exists() and not may_write:
        raise PermissionError(errno.EACCES, "This is not a file that may be written", str(target))


def _settle(draft: Path, target: Path) -> None:
    """Get the draft onto the disk, with the owners and permissions of the file it replaces."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if target.exists():
        old = target.stat()
        if os.name == "posix":
            with suppress(OSError):
                os.chown(draft, -1, old.st_gid)
            with suppress(OSError):  # only root can give a file away
                os.chown(draft, old.st_uid, -1)
        shutil.copystat(target, draft)  # on Linux this takes the access lists too
        os.utime(draft)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside the target. What is written there takes the target's place at the end."""
    _refuse_protected(target)
    with _folder_beside(target) as folder:
        draft = folder / "draft"
        yield draft
        _settle(draft, target)
        os.replace(draft, target)


def shapefile_parts(shp: Path) -> dict[str, Path]:
    """The existing files of a shapefile, by their suffix in lower case."""
    parts = {".shp": shp} if shp.exists() else {}
    for suffix in _PARTS[1:]:
        spellings = (suffix.upper(), suffix) if shp.suffix.isupper() else (suffix, suffix.upper())
        if found := [path for path in map(shp.with_suffix, spellings) if path.exists()]:
            parts[suffix] = found[0]
    return parts


def _backup(shp: Path) -> Path:
    return shp.with_name(f"{shp.name}.segnb-old")


def rescued(shp: Path) -> Path | None:
    """The old shapefile, if a write was killed while it was swapping the files."""
    old = _backup(shp) / shp.name
    return old if not shp.exists() and old.exists() else None


def replace_shapefile(shp: Path, source: Path) -> None:
    """Install copies of the files of the shapefile ``source``."""
    old = shapefile_parts(shp)
    new = {}
    for suffix, part in reversed(shapefile_parts(source).items()):
        spelt = shp.with_suffix(suffix.upper() if shp.suffix.isupper() else suffix)
        new[shp if suffix == ".shp" else old.get(suffix, spelt)] = part
    replace_together(list(reversed(old.values())), new, _backup(shp))


def replace_together(old: list[Path], new: dict[Path, Path], backup: Path) -> None:
    """Replace the ``old`` files of a folder. ``new`` gives the source of each new file.

    Several files cannot change in one step. So all the old files go, from the last to the first,
    before the new ones come, from the first to the last. There is then never a mixture, and if the
    last file is there, so are all the others. Meanwhile a copy of the old files is in ``backup``.
    """
    for file in old:
        _refuse_protected(file)
    *_, last = new
    if last.exists() or not backup.exists():  # or it is the only whole copy, after a killed write
        shutil.rmtree(backup, ignore_errors=True)
        with _folder_beside(backup) as folder:
            _drafts({file: file for file in old}, folder)
            os.replace(folder, backup)
    with _folder_beside(backup) as folder:
        _drafts(new, folder)
        with _signals_postponed():
            try:
                for file in reversed(old):
                    file.unlink()
                for file in new:
                    os.replace(folder / file.name, file)
            except BaseException:
                _put_back(list(new), backup)
                raise
            shutil.rmtree(backup, ignore_errors=True)


def _drafts(new: dict[Path, Path], folder: Path) -> None:
    """Copy each source into the folder, with the name and the permissions of its target."""
    for target, source in new.items():
        shutil.copyfile(source, folder / target.name)
        _settle(folder / target.name, target if target.exists() else source)


def _put_back(new: list[Path], backup: Path) -> None:
    """Undo a replacement that failed on its way. An old file that is still in place may be open."""
    old = {backup.with_name(copy.name): copy for copy in backup.glob("*")}
    try:
        for file in reversed(new):
            is_old = file in old and file.exists() and filecmp.cmp(file, old[file], shallow=False)
            if not is_old:
                file.unlink(missing_ok=True)
        missing = {file: copy for file, copy in old.items() if not file.exists()}
        with _folder_beside(backup) as folder:
            _drafts(missing, folder)
            for file in sorted(missing, key=lambda file: (file == new[-1], file != new[0])):
                os.replace(folder / file.name, file)
    except OSError as error:
        raise OSError(
            f"{new[-1].name} could be neither written nor put back: {error}. Close it in other "
            f"programs. The old files are whole in {backup}."
        ) from error
    shutil.rmtree(backup, ignore_errors=True)
