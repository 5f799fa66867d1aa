"""Planar segment processes: simulate them, and recover the reference law of their marks.

The public interface is the names in ``__all__`` and the module ``segnb.plots``, which loads on
first use. The book has a page for each of these names.
"""

import importlib
from types import ModuleType

from .checks import FitError
from .diagnostics.envelopes import envelope_test, junction_test
from .diagnostics.gnz import residuals
from .diagnostics.interaction import interaction_test
from .estimators.conditional_fit.steps import fit
from .estimators.marks_fit.steps import fit_marks
from .estimators.paper.saddlepoint import saddlepoint_forward, saddlepoint_inverse
from .estimators.paper.stepwise_ml import fit_stepwise_ml
from .estimators.paper.takacs_fiksel import fit_takacs_fiksel
from .geometry.polygons import Polygon, enclosing_window
from .geometry.segments import Segments
from .geometry.windows import Disc, Rectangle
from .growth.fit import fit_growth
from .growth.process import GrowthProcess
from .io.readers import as_network, as_segments, read_network, read_segments, read_window
from .io.writing import write_segments
from .laws.kernels import AxialKernel, BetaKernel, LogKernel, ProductKernel
from .laws.marks import AxialVonMises, Mixture, Tabulated
from .model import SegmentProcess
from .potentials import Crossing, PairPotential, Strauss
from .reports.comparison.result import compare
from .reports.fractures import analyse_fractures
from .reports.segments import analyse_segments
from .study.claims import check_mean, check_that
from .study.estimates import summarise
from .study.replicates import replicate

__all__ = [
    "AxialKernel",
    "AxialVonMises",
    "BetaKernel",
    "Crossing",
    "Disc",
    "FitError",
    "GrowthProcess",
    "LogKernel",
    "Mixture",
    "PairPotential",
    "Polygon",
    "ProductKernel",
    "Rectangle",
    "SegmentProcess",
    "Segments",
    "Strauss",
    "Tabulated",
    "analyse_fractures",
    "analyse_segments",
    "as_network",
    "as_segments",
    "check_mean",
    "check_that",
    "compare",
    "enclosing_window",
    "envelope_test",
    "fit",
    "fit_growth",
    "fit_marks",
    "fit_stepwise_ml",
    "fit_takacs_fiksel",
    "interaction_test",
    "junction_test",
    "read_network",
    "read_segments",
    "read_window",
    "replicate",
    "residuals",
    "saddlepoint_forward",
    "saddlepoint_inverse",
    "summarise",
    "write_segments",
]


def __getattr__(name: str) -> ModuleType:
    if name == "plots":
        return importlib.import_module(".plots", __name__)
    raise AttributeError(f"module 'segnb' has no attribute {name!r}")
