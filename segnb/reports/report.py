"""What the two reports share: their table, how they print, their figures and their saving."""

import json
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from importlib.metadata import version
from numbers import Integral
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from ..checks import Seed, generator, one_of
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..io.writing import write_segments
from ..networks.outlines import shape_of
from ..notes import Note
from .folders import saving
from .maps import Map, files_of
from .wording import HOW_TO_SET_AN_OPTION, Estimate, number

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FIGURES = ("map", "laws", "simulation")
INTERVALS = "The columns low and high give a 95% confidence interval."
RANGES = (
    "The columns least and greatest give the range of an estimate under other choices in the "
    "analysis. They compare the main fit with:"
)
NO_RANGES = "Ignore the columns least and greatest, because no fit with other choices succeeded."


def seed_of(rng: Seed) -> int:
    """A seed that can be saved, so that the run can be repeated."""
    drawn = int(generator(rng).integers(2**31))
    return int(rng) if isinstance(rng, Integral) else drawn


def table_of(
    observed: Mapping[str, float], estimates: Mapping[str, Estimate], choices: "pd.DataFrame"
) -> "pd.DataFrame":
    """The table of a report. ``choices`` has a row for each choice, the report's own included."""
    import pandas as pd

    rows = {name: [value, np.nan, np.nan] for name, value in observed.items()}
    rows |= {name: list(estimate) for name, estimate in estimates.items()}
    table = pd.DataFrame(rows, ["value", "low", "high"], dtype=float).T
    return table.assign(least=choices.min(), greatest=choices.max())


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """What `analyse_segments` and `analyse_fractures` return. Print it to read it.

    ``conclusions`` is a list of sentences. ``table`` has a row for each quantity, with its
    ``value``, the limits ``low`` and ``high`` of its 95% interval, and its ``least`` and
    ``greatest`` value under other reasonable choices. ``doubts`` is a list of reasons to doubt the
    results, each of which is a text with the attribute ``kind``. ``details`` is a dictionary of
    further tables. ``fit`` is the result of `fit` or `fit_growth`, or None if the map allows none.
    """

    conclusions: list[str]
    table: "pd.DataFrame"
    doubts: list[Note]
    details: dict[str, "pd.DataFrame"]
    fit: Any
    _map: Map
    _remarks: list[str]  # how the map was read and fitted
    _settings: dict[str, Any]  # the arguments of the call

    def __repr__(self) -> str:
        def entry(value: float) -> str:
            return f"{value:,.0f}" if value.is_integer() and abs(value) < 1e9 else number(value)

        def bulleted(title: str, lines: Sequence[str]) -> str:
            items = [textwrap.fill(f"- {line}", 88, subsequent_indent="  ") for line in lines]
            return "\n".join([textwrap.fill(title, 88), *items])

        remarks = list(self._remarks)
        if self._map.warned:
            remarks.append(HOW_TO_SET_AN_OPTION)
        choices = self._other_choices()
        parts = [
            textwrap.fill(" ".join(self.conclusions), 88),
            self.table.to_string(float_format=entry, na_rep=""),
            bulleted(f"{INTERVALS} {RANGES if choices else NO_RANGES}", choices),
        ]
        if self.doubts:
            parts.append(bulleted("Reasons for doubt", self.doubts))
        parts.append(bulleted("How the map was read and fitted", remarks))
        return "\n\n".join(parts)

    def _other_choices(self) -> list[str]:
        """A phrase for each other choice under which the map could be fitted."""
        if "choices" not in self.details:
            return []
        fitted = self.details["choices"].drop("this report").dropna(how="all")
        return [f"a fit in which {words.removeprefix('if ')}" for words in fitted.index]

    def _simulate(self) -> Segments | None:
        """A map of the fitted model, if there is one."""
        raise NotImplementedError

    def _draw_map_and_laws(self, name: str, figure: "Figure") -> None:
        raise NotImplementedError

    def _draw(self, name: str, figure: "Figure") -> "Figure":
        from . import figures

        if name == "simulation":
            figures.simulation(figure, self._map, self._simulate())
        else:
            self._draw_map_and_laws(name, figure)
        return figure

    def plot(self, name: str) -> "Figure":
        """Draw the figure "map", "laws" or "simulation"."""
        import matplotlib.pyplot as plt

        one_of("The name of a figure", name, *FIGURES)
        return self._draw(name, plt.figure(layout="constrained"))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the report, its tables and figures, a simulated map and the settings to a folder.

        The files of an earlier report in that folder are replaced or removed. If that would touch
        any other file, or one that was changed since it was saved, then ``save`` raises
        ValueError, and writes nothing. If it fails on the way, the earlier report stays whole.
        """
        from matplotlib.figure import Figure

        settings = {name: _plain(value) for name, value in self._settings.items()}
        if not files_of(self._settings["path"]):
            settings["path"] = "data in memory"
        record = {"segnb": version("segnb"), "report": type(self).__name__, "settings": settings}
        simulated = self._simulate()
        with saving(folder, self._map.files) as draft:
            (draft / "report.txt").write_text(f"{self}\n", "utf-8")
            text = json.dumps(record, indent=2, ensure_ascii=False, default=_plain)
            (draft / "settings.json").write_text(f"{text}\n", "utf-8")
            for name, table in {"report": self.table, **self.details}.items():
                table.to_csv(draft / f"{name}.csv")
            for name in FIGURES:
                figure = self._draw(name, Figure(layout="constrained"))
                figure.savefig(draft / f"{name}.png", dpi=300)
                figure.savefig(draft / f"{name}.pdf")
            if simulated is not None and len(simulated):
                suffix = "csv" if simulated.crs is None else "gpkg"
                write_segments(simulated, Path(draft, f"simulated.{suffix}"))


def _plain(value: Any) -> Any:
    """A setting in a form that JSON can hold."""
    if isinstance(value, Window):
        value = shape_of(value)
    if hasattr(value, "to_wkt") and hasattr(value, "geometry"):  # from GeoPandas
        value = value.union_all()
    if hasattr(value, "__array__"):
        return np.asarray(value).tolist()
    is_plain = isinstance(value, str | int | float | list | tuple | dict | None)
    return value if is_plain else str(value)
