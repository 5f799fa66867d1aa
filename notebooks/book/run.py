"""The commands behind make, which also work without it.

python notebooks/book/run.py book       build the book from the stored outputs
                             build      rerun what has changed, and build the book
                             handouts   write the chapters without their solutions
                             refresh    sync each pair and store new outputs; add 03 for one
                             accept     the same, for templates that you mean to change for everyone
                             copies     put a copy of each template into notebooks/my_work
                             compile    compile segnb's loops, so that a first use is quick
                             lint       ruff, mypy and import-linter
                             test       the linters, pytest and nbval
"""

import os
import subprocess
import sys
import sysconfig
from pathlib import Path

import handouts
import outputs
import pairs
from nbformat import NotebookNode
from pairs import ROOT
from publishing import publish

WORK = pairs.NOTEBOOKS / "my_work"


def python(*arguments: str | Path, **variables: str) -> None:
    command = [sys.executable, *arguments]
    if code := subprocess.call(command, cwd=ROOT, env=os.environ | variables):
        raise SystemExit(code)


def exit_if_failed(failed: list[str]) -> None:
    if failed:
        advice = "\n".join(outputs.how_to_restore(name) for name in failed)
        raise SystemExit(f"Failed: {', '.join(failed)}\n{advice}")


def load_all() -> dict[str, NotebookNode]:
    for path in pairs.unlisted_notebooks():
        print(f"{path.name} is left out: notebooks/book/index.md lists the chapters")
    return {name: pairs.load(name) for name in pairs.own_names()}


def book() -> None:
    notebooks = load_all()
    stale = {name: nb for name, nb in notebooks.items() if not outputs.match_code(nb)}
    for name in stale:
        print(f"{name} was edited or run by hand, so its stored outputs are not used")
    failed = outputs.renew(stale, keep_going=True)
    publish(notebooks)
    for name in failed:
        print(f"{name} has a cell that fails, and its page shows where.")
        print(outputs.how_to_restore(name))


def build() -> None:
    notebooks = load_all()
    exit_if_failed(outputs.renew(notebooks))
    publish(notebooks)


def chosen(prefixes: tuple[str, ...]) -> list[str]:
    if not prefixes:
        return pairs.own_names()
    starts = tuple(p.zfill(2) if p.isdigit() else p for p in prefixes)
    for prefix, start in zip(prefixes, starts, strict=True):
        if not any(name.startswith(start) for name in pairs.names()):
            raise SystemExit(
                f"No chapter starts with {prefix}: {', '.join(pairs.names())}"
            )
    return [name for name in pairs.own_names() if name.startswith(starts)]


def contents(name: str) -> list[bytes | None]:
    return [path.read_bytes() if path.exists() else None for path in pairs.halves(name)]


def refresh(*prefixes: str) -> None:
    store(chosen(prefixes))


def accept() -> None:
    store(pairs.edited_templates())


def store(names: list[str]) -> None:
    """Run the notebooks, and write both halves of each."""
    before = {name: contents(name) for name in names}
    notebooks = {name: pairs.load(name) for name in before}
    failed = outputs.renew(notebooks, reuse=False)
    edited = [name for name in notebooks if contents(name) != before[name]]
    for name, notebook in notebooks.items():
        script, stored = pairs.halves(name)
        if name in edited:
            print(f"{name} was edited while it ran, and is left as it is")
        elif name not in failed:
            for cell in notebook.cells:  # a script cannot hold a cell's last newline
                cell.source = cell.source.rstrip("\n")
            if not pairs.holds(script, notebook):
                pairs.write(script, pairs.as_script(notebook).encode())
            pairs.write(stored, pairs.as_bytes(notebook))
            os.utime(script)  # JupyterLab refuses a pair whose notebook is the newer
    exit_if_failed(failed)
    if edited:
        raise SystemExit("Run make refresh again.")


def copy_templates() -> None:
    """Git ignores this folder, and no command reads it or changes a file in it."""
    for name in filter(pairs.is_template, pairs.own_names()):
        if not os.path.lexists(copy := WORK / f"{name}.ipynb"):
            content = pairs.as_bytes(pairs.unpaired(pairs.load(name)))
            pairs.write(copy, content.replace(b"](book/", b"](../book/"))
    print("For your own maps, work in the folder notebooks/my_work")


def compile_loops() -> None:
    import segnb as sg

    window = sg.Rectangle(0, 0, 1, 1)
    x = sg.SegmentProcess(window, 200, -0.5, lengths=0.1).sample(rng=0)
    fit = sg.fit(x.clip(window), window, "a", clipped=True, within=0.2, rng=0)
    repr(fit)  # its cautions need further loops
    sg.as_network(sg.GrowthProcess(window, 200, 0.5, 0.1, 0.1).sample(rng=0), window)


def lint() -> None:
    chapters = [half for name in pairs.own_names() for half in pairs.halves(name)]
    code = ["segnb", "tests", "notebooks/book", *chapters]
    python("-m", "ruff", "check", *code)
    python("-m", "ruff", "format", "--check", *code)
    python("-m", "mypy")
    if subprocess.call([Path(sysconfig.get_path("scripts"), "lint-imports")], cwd=ROOT):
        raise SystemExit(1)


def test() -> None:
    lint()
    options = ["-q", "-n", "2", "--dist", "loadscope", "--no-loadscope-reorder"]
    options += ["--nbval", "--nbval-current-env"]
    notebooks = [f"notebooks/{name}.ipynb" for name in pairs.own_names()]
    # The tests share two processes, so the notebooks start no workers of their own.
    one_core = {"LOKY_MAX_CPU_COUNT": "1", "OPENBLAS_NUM_THREADS": "1"}
    python("-m", "pytest", *options, *notebooks, "segnb", "tests", **one_core)


COMMANDS = {
    "accept": accept,
    "book": book,
    "build": build,
    "compile": compile_loops,
    "copies": copy_templates,
    "handouts": handouts.write_all,
    "lint": lint,
    "refresh": refresh,
    "test": test,
}

if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    command, *prefixes = sys.argv[1:]
    if command not in COMMANDS or (prefixes and command != "refresh"):
        raise SystemExit(__doc__)
    # A conda environment may hold the segnb of another clone. So this process, and those that it
    # starts, look in this clone first.
    sys.path.insert(0, str(ROOT))
    paths = filter(None, [str(ROOT), os.environ.get("PYTHONPATH")])
    os.environ["PYTHONPATH"] = os.pathsep.join(paths)
    if command not in ("accept", "compile"):
        pairs.say_which_templates_are_left_out()
    COMMANDS[command](*prefixes)
