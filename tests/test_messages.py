"""Bad input gets a message that names its true cause."""

import numpy as np
import pytest
import shapely
from cases import MILD, SQUARE

import segnb as sg

CROSS = [[0.1, 0.5, 0.9, 0.5], [0.5, 0.1, 0.5, 0.9]]


class Marks:
    """A joint law that gives one bad mark in 5,000, so that no short trial can find it."""

    def __init__(self, length=0.1, direction=1.0):
        self.bad = length, direction

    def rvs(self, size, random_state=None):
        marks = np.random.default_rng(random_state).uniform(0.05, 0.1, (2, size))
        marks[:, 5000::5000] = np.transpose([self.bad])
        return marks

    def pdf(self, r, phi):
        return np.full(np.shape(r), 400.0)

    def support(self):
        return 0.05, 0.1


@pytest.mark.parametrize("kind", [sg.GrowthProcess, sg.SegmentProcess])
@pytest.mark.parametrize("bad", [(-0.1, 1), (np.nan, 1), (np.inf, 1), (0.1, np.nan)])
def test_marks_that_no_segment_can_have(kind, bad):
    with pytest.raises(ValueError, match="law of the marks gave the length"):
        kind(SQUARE, 10_000, marks=Marks(*bad)).sample(0)


@pytest.mark.parametrize("option", ["snap", "clipped"])
def test_a_tolerance_that_is_wider_than_the_window(option):
    with pytest.raises(ValueError, match=f"{option}=5 is about as wide as the window"):
        sg.as_network(CROSS, SQUARE, **{option: 5})


def test_a_shapely_polygon_as_the_window_of_a_model():
    square = shapely.box(0, 0, 1, 1)
    with pytest.raises(ValueError, match=r"segnb\.read_window.*not shapely\.Polygon"):
        MILD.replace(window=square)
    assert MILD.replace(window=sg.read_window(square)).window.area == 1


def test_a_misspelt_option():
    with pytest.raises(TypeError, match="no option 'snapp'.*y_downward, pixel_size, join"):
        sg.as_network(CROSS, SQUARE, snapp=0.1)


def test_a_file_of_traces_as_a_window(tmp_path):
    sg.write_segments(sg.Segments(CROSS), tmp_path / "traces.geojson")
    with pytest.raises(ValueError, match="If these are traces, read them with"):
        sg.read_window(tmp_path / "traces.geojson")


@pytest.mark.parametrize(
    "use", [lambda x: sg.fit(x, SQUARE), lambda x: sg.as_network(x, SQUARE)], ids=["fit", "network"]
)
def test_an_empty_sample_is_one_failed_replicate(use):
    with pytest.warns(UserWarning, match="2 of 2 replicates failed"):
        results = sg.replicate(lambda rng: use(MILD.replace(tau=1e-9).sample(rng)), 2, 0, n_jobs=1)
    assert all(isinstance(result, sg.FitError) for result in results)


def test_a_fit_error_from_a_file_stays_a_fit_error(tmp_path):
    (tmp_path / "empty.csv").write_text("x0,y0,x1,y1\n")
    with pytest.raises(sg.FitError, match="empty.csv: .*empty"):
        sg.read_network(tmp_path / "empty.csv", SQUARE)


def test_a_check_against_nothing_does_not_pass():
    with pytest.raises(ValueError, match="target is empty"):
        sg.check_mean("nothing", [1, 2], [])


def test_directions_are_no_kernel_of_lengths():
    with pytest.raises(ValueError, match="a BetaKernel or LogKernel, not AxialKernel"):
        sg.ProductKernel(sg.AxialKernel([1]), sg.AxialKernel([1]))


def test_numpys_booleans_are_booleans():
    assert sg.as_network(CROSS, SQUARE, clipped=np.True_).nodes.X == 1


def test_a_warning_from_a_property_points_at_the_line_of_the_user():
    x = sg.GrowthProcess(SQUARE, 300, 0.6, 0.1, 0.1).sample(0)
    fit = sg.fit(x, SQUARE, (), clipped=True, rng=0)
    with pytest.warns(UserWarning, match="fit with cautions") as caught:
        assert fit.model.a == 0
    assert caught[0].filename == __file__
