"""The densities that every fit of a reference law offers."""

from typing import Any

from numpy.typing import ArrayLike

from ..checks import Array


class Densities:
    """A fit with the laws ``directions`` and ``lengths``, of which the latter may be None."""

    directions: Any
    lengths: Any

    def direction_density(self, phi: ArrayLike) -> Array:
        """The estimated reference density of the direction, with period π."""
        return self.directions.pdf(phi)

    def length_density(self, r: ArrayLike) -> Array:
        """The estimated reference density of the length."""
        return self._length_law().pdf(r)

    def _length_law(self) -> Any:
        if self.lengths is None:
            raise ValueError("All the lengths are equal, so their law has no density.")
        return self.lengths
