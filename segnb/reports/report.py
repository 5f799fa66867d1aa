"""What the two reports share: their table, how they print, their figures and their saving."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import shapely

from ..checks import one_of
from ..geometry.polygons import Polygon
from ..geometry.segments import Segments
from ..geometry.windows import Window
from ..io.maps import Map
from ..io.writing import write_segments
from ..networks.outlines import shape_of
from ..notes import Note
from .definitions import definitions
from .folders import saving
from .settings import as_json, files_of
from .wording import HOW_TO_SET_AN_OPTION, Estimate, as_text

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

FIGURES = ("map", "laws", "simulation")
INTERVALS = "The columns low and high give a 95% confidence interval."
RANGES = (
    "The columns least and greatest give the range of an estimate under other choices in the "
    "analysis. They compare the main fit with:"
)
NO_RANGES = "The columns least and greatest are empty, because there is no fit with other choices."


def table_of(
    observed: Mapping[str, float],
    estimates: Mapping[str, Estimate],
    choices: "pd.DataFrame | None" = None,
) -> "pd.DataFrame":
    """The table of a report, whose intervals are widened to include the other choices.

    ``choices`` has a row for each choice, the report's own included.
    """
    import pandas as pd

    rows = {name: [value, np.nan, np.nan] for name, value in observed.items()}
    rows |= {name: list(estimate) for name, estimate in estimates.items()}
    table = pd.DataFrame(rows, ["value", "low", "high"], dtype=float).T
    choices = pd.DataFrame() if choices is None else choices.loc[:, choices.count() > 1]
    table = table.assign(least=choices.min(), greatest=choices.max())
    table.loc[table["value"].isna(), ["least", "greatest"]] = np.nan
    table["low"] = table[["low", "least"]].min(axis=1)
    table["high"] = table[["high", "greatest"]].max(axis=1)
    return table


def parts_of(found: Map) -> list[Window]:
    """The separate parts of the window that have at least five traces, from left to right."""
    window = found.network.window
    middles = found.network.ends.points.mean(axis=1)
    shapes = sorted(shapely.get_parts(shape_of(window)), key=lambda shape: shape.centroid.x)
    parts = [shape for shape in shapes if shapely.contains_xy(shape, *middles.T).sum() >= 5]
    return [Polygon(part, window.crs) for part in parts] if len(parts) > 1 else [window]


def save_figure(figure: "Figure", stem: Path) -> None:
    figure.savefig(stem.with_suffix(".png"), dpi=300)
    figure.savefig(stem.with_suffix(".pdf"))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Report:
    """What `analyse_segments` and `analyse_fractures` return. Print it to read it.

    ``conclusions`` is a list of sentences. ``table`` has a row for each quantity, with its
    ``value``, the limits ``low`` and ``high`` of its 95% interval, and its ``least`` and
    ``greatest`` value under other reasonable choices. A value that is withheld is NaN. ``doubts``
    is a list of reasons to doubt the results, each of which is a text with the attribute ``kind``.
    ``details`` is a dictionary of further tables. ``fit`` is the result of `fit` or `fit_growth`,
    or None if the map allows none.
    """

    conclusions: list[str]
    table: "pd.DataFrame"
    doubts: list[Note]
    details: dict[str, "pd.DataFrame"] = field(default_factory=dict)
    fit: Any = None
    _map: Map
    _parts: list[Window]
    _remarks: list[str]  # how the map was fitted
    _settings: dict[str, Any]  # the arguments of the call
    _inputs: list[Path] = field(init=False)  # the files, which saving must not touch

    def __post_init__(self) -> None:
        inputs = files_of(self._settings["path"]) + files_of(self._settings["boundary"])
        object.__setattr__(self, "_inputs", inputs)

    @property
    def parts(self) -> list[Window]:
        """A boundary for each separate cell or outcrop. The figure "map" shows their numbers.

        To analyse one part, repeat the call with the same options, and with it as ``boundary``.
        """
        return [self._map.as_given(part) for part in self._parts]

    def __repr__(self) -> str:
        def bulleted(title: str, lines: Sequence[str]) -> str:
            items = [textwrap.fill(f"- {line}", 88, subsequent_indent="  ") for line in lines]
            return "\n".join([textwrap.fill(title, 88), *items])

        remarks = [note.fact for note in self._map.lines.notes if note.kind == "remark"]
        if not self._map.drawn:
            inside = self._map.network.lengths.sum() / self._map.lines.lengths().sum()
            remarks.append(f"The boundary contains {inside:.0%} of the total length of the traces.")
        remarks += self._remarks
        if any(doubt.kind == "reading" for doubt in self.doubts):
            remarks.append(HOW_TO_SET_AN_OPTION)
        choices = self._other_choices()
        parts = [
            textwrap.fill(" ".join(self.conclusions), 88),
            as_text(self.table),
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
        return [f"the fit {condition}" for condition in fitted.index]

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

        The file "definitions.csv" gives the meaning and the unit of each row.

        The files of an earlier report in that folder are replaced or removed. If that would touch
        any other file, or one that was changed since it was saved, then ``save`` raises
        ValueError, and writes nothing. A file that is read-only gives PermissionError, and the
        others keep their permissions.

        If ``save`` fails or is interrupted, the folder has the earlier report or the new one,
        whole. If the process is killed outright, or the power fails, "report.txt" may be missing.
        Then the earlier report is whole in the hidden folder ".segnb-old", and saving again works.
        """
        from matplotlib.figure import Figure

        window = self._map.as_given(self._map.network.window)
        settings = as_json(self._settings, window, type(self).__name__)
        simulated = self._simulate()
        with saving(folder, self._inputs, "report") as draft:
            for name, text in {"report.txt": self, "settings.json": settings}.items():
                # A file's name may have bytes that are no characters.
                (draft / name).write_text(f"{text}\n", "utf-8", "backslashreplace")
            meanings = definitions(self.table.index, self._map.unit)
            for name, table in {
                "report": self.table,
                "definitions": meanings,
                **self.details,
            }.items():
                table.to_csv(draft / f"{name}.csv")
            for name in FIGURES:
                save_figure(self._draw(name, Figure(layout="constrained")), draft / name)
            if simulated is not None and len(simulated):
                suffix = "csv" if simulated.crs is None else "gpkg"
                write_segments(simulated, Path(draft, f"simulated.{suffix}"))
