"""Create .venv, and install segnb there with all that the book and the tests need."""

import os
import re
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The range of Pythons for which constraints.txt resolves
OLDEST = (3, 11)
NEWEST = (3, 14)


def dotted(version: tuple[int, int]) -> str:
    major, minor = version
    return f"{major}.{minor}"


def version_of_venv() -> str | None:
    """The Python that made the existing .venv, as in "3.11"."""
    settings = ROOT / ".venv" / "pyvenv.cfg"
    if not settings.exists():
        return None
    found = re.search(r"(?m)^version\w* = (\d+\.\d+)", settings.read_text("utf-8"))
    return found[1] if found else None


def main() -> None:
    version = sys.version_info[:2]
    here = dotted(version)
    newest = dotted(NEWEST)
    advice = (
        f"Python {dotted(OLDEST)} to {newest} work, as in: make PYTHON=python{newest}"
    )
    if version < OLDEST:
        raise SystemExit(f"Python {here} is too old for segnb. {advice}")
    existing = version_of_venv()
    if existing not in (None, here):
        raise SystemExit(
            f".venv was made with Python {existing}, and this is Python {here}. "
            "To change the Python, delete .venv first."
        )
    pins = ["-c", "constraints.txt"]
    if version > NEWEST:
        print(
            f"The pinned versions do not support Python {here}, so pip takes the ranges of "
            "pyproject.toml. Some outputs may differ from the stored ones.",
            flush=True,
        )
        pins = []
    venv.create(ROOT / ".venv", with_pip=True, symlinks=os.name != "nt")
    python = ROOT / ".venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    wanted = ["-e", ".[gis,dask,notebooks,book,test]"]
    command = [python, "-m", "pip", "install", "-q", *pins, *wanted]
    if subprocess.call(command, cwd=ROOT) != 0:
        hint = "" if pins else f" Delete .venv and try another Python. {advice}"
        raise SystemExit(f"pip could not install the packages for Python {here}.{hint}")
    # With this setting, a reopened chapter shows no error in place of its sliders.
    settings = ROOT / "notebooks" / "book" / "jupyter"
    shutil.copytree(settings, ROOT / ".venv" / "etc" / "jupyter", dirs_exist_ok=True)


if __name__ == "__main__":
    main()
