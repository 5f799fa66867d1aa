"""The first promise: a program that follows the docs of the release keeps working.

released/signatures.txt lists each name that the reference shows, with its parameters. Run this file
to add new names to that list.
"""

import dataclasses
import importlib
import inspect
import re
import runpy
from pathlib import Path

import pytest

import segnb as sg
from segnb.io.options import Options

LIST = Path(__file__).parent / "released/signatures.txt"
BOOK = Path(sg.__file__).parents[1] / "notebooks/book"


def described(function):
    """Each parameter as "kind name", with "=default" if it has one."""
    parameters = dict(inspect.signature(function).parameters)
    if function.__module__ == "segnb.io.readers":  # their **options are the fields of Options
        del parameters["options"]
        for name, option in inspect.signature(Options).parameters.items():
            parameters[name] = option.replace(kind=option.KEYWORD_ONLY)
    return [
        f"{p.kind.name} {p.name}" + ("" if p.default is p.empty else f"={p.default!r}")
        for p in parameters.values()
        if p.name != "self"
    ]


def public_names():
    """The public functions, classes and results, and the members that the reference shows."""
    internal = runpy.run_path(BOOK / "conf.py")["INTERNAL"]
    items = {name: getattr(sg, name) for name in sg.__all__}
    items |= {f"plots.{name}": getattr(sg.plots, name) for name in sg.plots.__all__}
    results = {}
    for module, name in re.findall(r"~([\w.]+)\.(\w+)", (BOOK / "names.rst").read_text()):
        results[name] = getattr(importlib.import_module(f"segnb.{module}"), name)
    found = {}
    for name, item in (items | results).items():
        is_called = name in items and callable(item) and item is not sg.FitError
        found[name] = described(item) if is_called else []
        if inspect.isclass(item) and item is not sg.FitError:
            fields = dataclasses.fields(item) if dataclasses.is_dataclass(item) else []
            members = dict.fromkeys(field.name for field in fields) | dict(inspect.getmembers(item))
            # A class that is no dataclass sets its attributes in __init__.
            source = inspect.getsource(item)
            members = dict.fromkeys(re.findall(r"self\.(\w+)(?=[\w., ]* = )", source)) | members
            for member, value in members.items():
                if not member.startswith("_") and member not in internal:
                    is_method = inspect.isfunction(value) or inspect.ismethod(value)
                    found[f"{name}.{member}"] = described(value) if is_method else []
    return found


def stored():
    rows = (line.split("\t") for line in LIST.read_text("utf-8").splitlines())
    return {name: parameters for name, *parameters in rows}


def still_works(old, new):
    """Old parameters keep their places and defaults, and a new parameter need not be given."""
    by_position = [one for one in old if one.startswith("POSITIONAL")]
    added = [one for one in new if one not in old]
    return (
        set(old) <= set(new)
        and new[: len(by_position)] == by_position
        and all("=" in one or one.startswith("VAR") for one in added)
    )


def test_every_released_name_keeps_its_parameters():
    now = public_names()
    released = stored()
    assert len(released) > 200 and "GrowthFit.family" in released
    broken = [
        name for name in released if name not in now or not still_works(released[name], now[name])
    ]
    assert broken == []


def test_every_public_name_is_in_the_list():
    assert public_names() == stored(), "If you mean to keep the change, run tests/test_promises.py"


@pytest.mark.parametrize(
    ("changed", "works"),
    [
        (lambda x, y=1, z=2, *, k=0, m=3: 0, True),
        (lambda y=1, x=0, *, k=0: 0, False),
        (lambda x, y=2, *, k=0: 0, False),
        (lambda x, *, y=1, k=0: 0, False),
        (lambda x, y=1, *, m, k=0: 0, False),
        (lambda x, y=1: 0, False),
    ],
)
def test_the_comparison_notices_a_break(changed, works):
    assert still_works(described(lambda x, y=1, *, k=0: 0), described(changed)) == works


if __name__ == "__main__":
    if LIST.exists():
        test_every_released_name_keeps_its_parameters()
    lines = ["\t".join([name, *parameters]) for name, parameters in sorted(public_names().items())]
    LIST.write_text("\n".join(lines) + "\n", "utf-8")
