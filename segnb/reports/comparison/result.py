"""`compare`, and what it returns."""

import csv
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import TYPE_CHECKING, Any

from ...checks import instance, one_of
from ..definitions import definitions
from ..folders import saving
from ..fractures import FractureReport
from ..report import Report, save_figure
from ..wording import as_text, listed
from . import entries, sentences
from .differences import Groups, differences

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

# The rows that the figure "differences" shows, if the reports have them
_MAIN = ["observed mean length", "observed alignment", "a", "P21", "connections per branch", "tau"]
_MAIN += ["reference mean length", "alignment", "stop", "median length", "exponent"]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """What `compare` returns. Print it to read it.

    ``conclusions`` is a list of sentences. ``table`` has a row for each map, and a column for each
    row of the reports' tables. ``differences`` has the index (group, quantity). Its columns
    ``value``, ``low`` and ``high`` give that group minus the first, with a 95% interval. A value
    that is withheld is NaN.
    """

    conclusions: list[str]
    table: "pd.DataFrame"
    differences: "pd.DataFrame"
    _group_of: dict[str, str]
    _groups: Groups
    _reports: list[Report]

    def __repr__(self) -> str:
        table = self.table.T if len(self.table) <= 6 else self.table
        parts = [
            textwrap.fill(" ".join(self.conclusions), 88),
            f'Each group minus "{next(iter(self._groups))}", with a 95% confidence interval',
            as_text(self.differences),
            "The value of each map",
            as_text(table),
        ]
        return "\n\n".join(parts)

    @property
    def _figures(self) -> list[str]:
        return ["differences", "laws", "nodes"][: 3 if "I nodes" in self.table else 2]

    def _draw(self, name: str, figure: "Figure") -> "Figure":
        from . import figures

        unit = self._reports[0]._map.unit
        if name == "laws":
            figures.laws(figure, self._groups, unit, "log" if "I nodes" in self.table else "linear")
        elif name == "nodes":
            figures.nodes(figure, self._groups)
        else:
            shown = [row for row in _MAIN if row in self.table] if name == "differences" else [name]
            figures.values_and_differences(figure, self._groups, self.differences, shown, unit)
        return figure

    def plot(self, name: str) -> "Figure":
        """Draw the figure "differences", "laws" or, for fractures, "nodes".

        The name of a quantity, such as "observed alignment", draws the differences of that one.
        """
        import matplotlib.pyplot as plt

        one_of("The name of a figure", name, *self._figures, *self.differences.index.unique(1))
        return self._draw(name, plt.figure(layout="constrained"))

    def save(self, folder: str | PathLike[str]) -> None:
        """Write the text, the tables, the definition of each quantity and the figures to a folder.

        This is as safe as the ``save`` of a report. It replaces an earlier comparison, and leaves
        a report in the same folder alone. In the CSV files, a name that a spreadsheet would take
        for a formula begins with an apostrophe.
        """
        from matplotlib.figure import Figure

        maps = self.table.reset_index()
        maps.insert(1, "group", self.table.index.map(self._group_of))
        meanings = definitions(self.table.columns, self._reports[0]._map.unit)
        tables = {
            "maps": maps,
            "differences": self.differences.reset_index(),
            "definitions": meanings.reset_index(names="quantity"),
        }
        inputs = [file for report in self._reports for file in report._inputs]
        with saving(folder, inputs, "comparison") as draft:
            (draft / "comparison.txt").write_text(f"{self}\n", "utf-8", "backslashreplace")
            for name, table in tables.items():
                table.replace(r"^(\s*[=+\-@])", r"'\1", regex=True).to_csv(
                    draft / f"comparison_{name}.csv",
                    index=False,
                    quoting=csv.QUOTE_NONNUMERIC,
                    errors="backslashreplace",
                )
            for name in self._figures:
                figure = self._draw(name, Figure(layout="constrained"))
                save_figure(figure, draft / f"comparison_{name}")


def compare(reports: Mapping[Any, Report], groups: Mapping[Any, Any] | None = None) -> Comparison:
    """Compare the maps of several reports, or groups of these maps, with the first.

    - ``reports``: a dictionary from the name of each map to its report. All the reports must come
      from `analyse_segments`, or all from `analyse_fractures`, and they must have one unit.
    - ``groups``: a dictionary from the name of each map to the name of its group, such as
      "treated". Each group needs at least two maps. By default, each map is a group of its own.

    The first group is that of the first report. With ``groups``, each map counts as one
    observation, and the intervals are those of Welch. Without it, they come from the intervals of
    the two reports. Maps of fractures get one ``shortest`` and the same cut-offs, so some of them
    may be fitted again. Section B.10 gives the rules.

    Returns a `~segnb.reports.comparison.result.Comparison`.

    >>> from segnb import Rectangle, SegmentProcess, analyse_segments
    >>> model = SegmentProcess(Rectangle(0, 0, 1, 1), tau=300, lengths=0.1, contained=True)
    >>> maps = {"plain": model.sample(rng=0), "repelling": model.replace(a=-2).sample(rng=0)}
    >>> reports = {name: analyse_segments(maps[name], model.window, simulations=0) for name in maps}
    >>> bool(compare(reports).differences.loc[("repelling", "a"), "high"] < 0)
    True
    """
    import pandas as pd

    named = _checked_reports(reports)
    group_of = _checked_groups(groups, list(named))
    given: list[Any] = list(named.values())
    if isinstance(given[0], FractureReport):
        found, terms = entries.of_fractures(given)
    else:
        found, terms = [entries.of_segments(report) for report in given], ""
    members: Groups = {}
    for name, entry in zip(named, found, strict=True):
        members.setdefault(group_of[name], []).append(entry)
    table = pd.DataFrame([entry.table["value"] for entry in found], pd.Index(named, name="map"))
    changes = differences(members, table.columns)
    conclusions = [
        sentences.design(members),
        *([terms] if terms else []),
        *sentences.findings(changes, given[0]._map.unit),
        *sentences.withheld(members, changes),
        *sentences.doubts([name for name, report in named.items() if report.doubts]),
    ]
    return Comparison(conclusions, table, changes, group_of, members, given)


def _with_names_as_text(argument: str, given: Any, example: str) -> dict[str, Any]:
    given = given.to_dict() if hasattr(given, "to_dict") else given  # a column of a table
    instance(argument, given, Mapping, f"a dictionary, such as {example}")
    named = {str(name): value for name, value in given.items()}
    if len(named) < len(given):
        raise ValueError(f"Two names in {argument} are spelt alike. Give each map its own name.")
    return named


def _checked_reports(reports: Any) -> dict[str, Report]:
    named = _with_names_as_text("reports", reports, '{"north": report, "south": other}')
    if len(named) < 2:
        raise ValueError("A comparison needs at least two reports.")
    for name, report in named.items():
        instance(f'"{name}"', report, Report, "a result of analyse_segments or analyse_fractures")
    (first, model), *others = named.items()
    for name, report in others:
        if type(report) is not type(model):
            raise ValueError(
                f'"{first}" and "{name}" are different kinds of report. Use analyse_segments for '
                "all the maps, or analyse_fractures for all."
            )
        if _unit(report) != _unit(model):
            raise ValueError(
                f'The unit of "{first}" is {_unit(model)}, but that of "{name}" is '
                f'{_unit(report)}. Give every image its "pixel_size" in options, or every map '
                'its "crs".'
            )
    return named


def _unit(report: Report) -> str:
    if report._map.pixel_size:
        return "the micrometre"
    crs = report._map.lines.crs
    return "unknown" if crs is None else f"the {crs.axis_info[0].unit_name}"


def _checked_groups(groups: Any, names: list[str]) -> dict[str, str]:
    if groups is None:
        return {name: name for name in names}
    named = _with_names_as_text("groups", groups, '{"cell 1": "treated", "cell 2": "control"}')
    if unknown := [f'"{name}"' for name in named if name not in names]:
        raise ValueError(f"groups names {listed(unknown)}, but there is no such map in reports.")
    if lacking := [f'"{name}"' for name in names if str(named.get(name)) in ("None", "nan")]:
        raise ValueError(f"groups gives no group for {listed(lacking)}. Every map needs one.")
    labels = [str(named[name]) for name in names]
    if len(set(labels)) < 2:
        raise ValueError("All the maps are in one group. A comparison needs at least two groups.")
    for label in labels:
        if labels.count(label) < 2:
            raise ValueError(
                f'The group "{label}" has only one map, which does not show how its maps vary. '
                "Give each group at least two maps, or leave out groups to compare single maps."
            )
    return dict(zip(names, labels, strict=True))
