"""The first step of `fit`: which segments enter the pseudolikelihood, and where they could lie."""

from dataclasses import dataclass

import numpy as np

from ...checks import Array, FitError, flag, instance, non_negative, positive
from ...geometry.positions import Allowed, Positions, positions_of
from ...geometry.segments import Segments, check_window
from ...geometry.windows import Window, check_pattern
from ...model import Covariate
from ...notes import Note
from ...potentials import Crossing, Potential, check_potential, interaction_range, probe

ROUNDING = 1e-6  # of the window's diameter: the least tolerance for an end on the edge


@dataclass(frozen=True)
class Setting:
    """How a pattern was seen, and what T = (Σ Φ, d) means. The fields are arguments of `fit`."""

    window: Window
    contained: bool
    potential: Potential
    d: Covariate | None
    border: float | bool = 0.0
    clipped: float | bool = False
    within: float | None = None

    def __post_init__(self) -> None:
        check_window(self.window)
        check_potential(self.potential)
        non_negative("border", self.border)
        if flag("contained", self.contained) and (self.border or self.tolerance):
            raise ValueError(
                "contained=True cannot be combined with border or clipped. Those two say that the "
                "window shows only a part of a larger pattern. If it does, leave out contained."
            )
        if self.within is not None:
            if isinstance(self.within, bool):
                raise ValueError("within is the side of a box: try the mean length.")
            if positive("within", self.within) < ROUNDING * self.window.diameter:
                raise ValueError(f"within={self.within:g} is too small: try the mean length.")

    @property
    def tolerance(self) -> float:
        """How near to the edge an end counts as cut; 0 if the pattern is not clipped."""
        least = ROUNDING * self.window.diameter
        if isinstance(self.clipped, bool | np.bool_):
            return least if self.clipped else 0.0
        return max(non_negative("clipped", self.clipped), least)


@dataclass(frozen=True)
class Included:
    """The segments x[rows] are included. All of x serve as their neighbours."""

    x: Segments
    rows: Array
    positions: Positions  # of x[rows]
    setting: Setting

    def by_position(self) -> "Included":
        """Taking the segments strip by strip keeps their neighbours in the processor's cache."""
        east, north = self.positions.x.centres.T
        height = north - self.x.centres[:, 1].min()
        strip = np.floor(height / self.setting.window.diameter * 128)
        order = np.lexsort((east, strip))
        old = self.positions
        positions = Positions(old.x[order], old.allowed, old.corners[order], old.sides[order])
        return Included(self.x, self.rows[order], positions, self.setting)


def allowed_region(x: Segments, setting: Setting) -> Allowed:
    """Where a segment must lie for us to see it, and all that it interacts with, in full."""
    window = setting.window
    border = setting.border
    longest = float(x.lengths.max())
    reach = interaction_range(setting.potential, longest)
    if not setting.tolerance:
        border = reach if border is True else border
        return Allowed(window.eroded(border) if border else window, setting.contained)
    # Crossings with a whole segment lie in the window. Other potentials need whole neighbours.
    needed = 0 if isinstance(setting.potential, Crossing) else reach + longest / 2
    if border is not True and border < needed:
        raise ValueError(
            f"{setting.potential!r} may need the centre of a clipped segment, which is unknown. "
            f"Give border=True, or a border of at least {needed:.4g}."
        )
    border = needed + setting.tolerance if border is True else border
    whole_inside = window.eroded(setting.tolerance)
    return Allowed(whole_inside, True, window.eroded(border) if border else None)


def check_seen(x: Segments, setting: Setting) -> None:
    """Refuse a pattern that could not have been seen in this setting."""
    instance("The pattern", x, Segments, "Segments (see Segments.from_endpoints)")
    if setting.tolerance and len(x):  # a clipped pattern may go on beyond the edge
        check_window(setting.window, x)
    else:
        check_pattern(x, setting.window, setting.contained)


def choose(x: Segments, setting: Setting) -> Included:
    """Check the pattern against the setting, and choose the segments to include."""
    check_seen(x, setting)
    probe(setting.potential, x.endpoints)
    allowed = allowed_region(x, setting)
    rows = np.flatnonzero(allowed.admits(x))
    if not len(rows):
        fact = "No segment lies far enough inside the boundary to be included."
        cure = "Check the window, and narrow the border or the tolerance of clipped."
        raise FitError(Note(fact, "size", cure))
    return Included(x, rows, positions_of(x[rows], allowed), setting)
