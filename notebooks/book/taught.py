"""The section of the book that teaches each public name. Its reference page links there."""

SECTIONS = {
    "0.1": ["replicate", "plots.pattern", "plots.angle_axis"],
    "0.3": ["check_mean", "check_that", "plots.theme"],
    "1.2": ["Segments", "Rectangle", "AxialVonMises"],
    "1.3": ["SegmentProcess"],
    "1.8": ["saddlepoint_forward", "saddlepoint_inverse"],
    "2.1": ["Disc"],
    "2.2": ["plots.interact"],
    "3.2": ["AxialKernel", "fit_takacs_fiksel", "TakacsFikselFit"],
    "3.3": ["FitError", "summarise"],
    "3.4": ["plots.curves"],
    "3.5": ["Mixture"],
    "5.3": ["BetaKernel", "ProductKernel", "fit_stepwise_ml", "StepwiseFit"],
    "6.4": ["fit", "ConditionalFit"],
    "6.7": ["plots.fit"],
    "6.8": [
        "residuals",
        "envelope_test",
        "interaction_test",
        "Strauss",
        "plots.envelope",
    ],
    "7.2": ["as_segments"],
    "7.4": ["plots.within"],
    "8.1": ["read_segments"],
    "8.2": ["Crossing"],
    "8.3": ["plots.rose"],
    "8.5": ["junction_test"],
    "8.7": ["enclosing_window", "Polygon"],
    "8.8": ["analyse_segments", "compare", "Report", "SegmentReport", "Comparison"],
    "9.1": ["read_network", "read_window", "Network", "plots.network"],
    "9.2": ["GrowthProcess", "as_network"],
    "9.3": ["fit_growth", "GrowthFit"],
    "10.3": ["FamilyFit"],
    "B.4": ["PairPotential", "Tabulated"],
    "B.7": ["write_segments"],
    "B.10": ["analyse_fractures", "FractureReport"],
    "C.3": ["fit_marks", "MarksFit"],
    "C.4": ["LogKernel"],
}


def section_of(qualified_name: str) -> str | None:
    """The section that teaches a class or a function, such as segnb.plots.fit."""
    module, _, name = qualified_name.rpartition(".")
    if module == "segnb.plots":
        name = f"plots.{name}"
    for section, names in SECTIONS.items():
        if name in names:
            return section
    return None
