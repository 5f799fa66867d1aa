"""analyse_segments on known truths. tests/studies has the rates at which its verdicts are wrong."""

import json
import re
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import shapely
from cases import GROWTH, check_rate, is_near, kinds
from fibre_maps import (
    AXIS,
    MEAN_LENGTH,
    bundles,
    cell,
    close_spindles,
    field,
    long_field,
    outline_of_cell,
    several_cells,
    sparse_field,
    two_sets,
)
from matplotlib import pyplot as plt
from scipy import stats
from scipy.special import i0, i1

import segnb as sg
from segnb.reports import patches, segment_doubts

BOX = (0, 0, 1, 1)
REPELLING = field(np.random.default_rng(0), a=-1)


def analyse(x, boundary=None, **settings):
    report = sg.analyse_segments(x, boundary, **{"simulations": 0} | settings)
    ranged = report.table.dropna(subset="least")[["low", "least", "value", "greatest", "high"]]
    assert (ranged.values[:, :-1] <= ranged.values[:, 1:]).all()
    assert not [name for name in sg.__all__ if "_" in name and name in repr(report)]
    return report


@pytest.mark.parametrize("boundary", [BOX, None])
def test_a_field_with_repulsion(boundary):
    report = analyse(REPELLING, boundary)
    truths = {
        "a": (-1, 0.16),
        "tau": (500, 52),
        "reference mean length": (MEAN_LENGTH, 0.0086),
        "main direction": (AXIS, 0.058),
        "alignment": (i1(1) / i0(1), 0.055),
    }
    for name, truth in truths.items():
        assert is_near(report.table.loc[name], *truth), name
    assert report.interaction == "repulsion" and report.table.loc["a", "value"] == report.fit.a
    assert (report.fit.within is None) == (boundary is not None)
    assert list(report.table) == ["value", "low", "high", "least", "greatest"]
    lines = shapely.linestrings(REPELLING.reshape(-1, 2, 2))
    crossings = shapely.crosses(lines[:, None], lines).sum() // 2
    opening = f"The map has {len(REPELLING)} segments and {crossings} crossings. The observed mean"
    assert report.conclusions[0].startswith(opening)
    assert report.table.loc["segments", "value"] == len(REPELLING)


def test_sparse_fields_seldom_show_an_effect_or_a_direction():
    reports = [analyse(sparse_field(np.random.default_rng(seed))) for seed in range(20)]
    check_rate("an effect", [report.interaction != "no evidence" for report in reports], 0.05)
    check_rate("a direction", [one.table.loc["alignment", "low"] > 0 for one in reports], 0.05)


@pytest.fixture
def without_tiles(monkeypatch):
    monkeypatch.setattr(patches, "between_tiles", lambda terms, _: np.zeros(len(terms)))


def test_eight_bundles_give_students_interval_for_eight_values():
    rng = np.random.default_rng(0)
    lengths = rng.uniform(1, 2, 8)
    centres = np.column_stack([np.arange(8) * 10.0 + 5, np.full(8, 5)]).repeat(20, axis=0)
    x = sg.Segments.from_centres(centres + rng.normal(0, 0.5, (160, 2)), lengths.repeat(20), 0)
    value, low, *_ = analyse(x, (0, 0, 80, 10)).table.loc["observed mean length"]
    half = stats.t.ppf(0.975, 7) * stats.sem(lengths)
    assert np.log(value / low) == pytest.approx(half / lengths.mean(), rel=1e-3)


def test_the_interval_of_a_plain_mean_is_that_of_the_central_limit_theorem(without_tiles):
    """In a huge window without crossings, all the weights are equal."""
    x = sg.Segments(sparse_field(np.random.default_rng(0)))
    x = sg.Segments.from_centres(1000 * x.centres, x.lengths, x.directions)
    report = analyse(x, (-1, -1, 1001, 1001), within=False)
    value, low, *_ = report.table.loc["reference mean length"]
    assert value == pytest.approx(x.lengths.mean(), rel=1e-3)
    error = x.lengths.std() / np.sqrt(len(x))
    assert np.log(value / low) == pytest.approx(1.96 * error / value, rel=0.01)
    assert report.interaction == "no evidence"


def test_several_cells_draw_a_doubt_and_one_outline_cures_it():
    image = np.vstack([cell(np.random.default_rng(0)), several_cells(np.random.default_rng(1)) + 3])
    assert "parts" in kinds(analyse(image))
    report = analyse(image, outline_of_cell())
    assert not kinds(report) and report.fit.setting.contained
    assert is_near(report.table.loc["tau"], 450, 63)


def test_files_that_overlap_are_noticed(tmp_path):
    files = [tmp_path / f"{name}.csv" for name in ("first", "second", "beside")]
    for seed, (file, shift) in enumerate(zip(files, [0, 0, 2], strict=True)):
        sg.write_segments(sg.Segments(cell(np.random.default_rng(seed), tau=200) + shift), file)
    assert "frames" in kinds(analyse(files[:2]))
    assert "frames" not in kinds(analyse(files[1:]))


def test_with_a_positive_estimate_the_other_rows_assume_no_interaction():
    x = sg.Segments(sparse_field(np.random.default_rng(0)))
    x += sg.Segments.from_centres(x.centres + 0.001, x.lengths, x.directions + 1)
    report = analyse(x, BOX, simulations=19)
    assert report.interaction == "attraction" and report.table.loc["a", "low"] > 0
    assert report.fit.a == 0 and report.table.loc["tau", "value"] == report.fit.tau
    assert "checks" in kinds(report)


@pytest.mark.parametrize(
    ("failed", "named"), [(["centres"], [True, False]), (["ends"], [False, True]), ([], [True] * 2)]
)
def test_a_rejected_model_names_the_distances_that_differ(failed, named):
    [doubt] = segment_doubts.of_the_test(0.03, failed)
    assert ["between the centres" in doubt, "from the end" in doubt] == named


def test_the_report_lists_its_other_choices_or_says_that_none_succeeded():
    assert "\n- the fit if the boundary is moved inward by" in repr(analyse(REPELLING, BOX))
    centres = np.column_stack([np.linspace(0.2, 9.8, 40), np.full(40, 0.02)])
    in_a_strip = sg.Segments.from_centres(centres, np.linspace(0.1, 0.2, 40), 0.05)
    report = analyse(in_a_strip, (0, 0, 10, 0.04))  # moved inward, this boundary encloses nothing
    assert report.fit is not None and report.table["least"].isna().all()
    assert "no fit with other choices" in repr(report)


def test_a_map_without_crossings_is_fitted_as_a_hard_core():
    """With a = 0, the estimate of τ would be the observed density, which is about 160."""
    report = analyse(field(np.random.default_rng(0), tau=300, a=-50), BOX, simulations=19)
    assert report.interaction == "repulsion" and not report.doubts
    assert report.table.loc["a", "value"] == -np.inf < report.table.loc["a", "high"] < 0
    assert is_near(report.table.loc["tau"], 300, 35)
    assert report.fit.simulate(0) and report.table.loc["crossings", "value"] == 0


def test_the_hard_core_weight_is_one_over_the_area_that_crosses_nothing():
    """Each horizontal segment excludes a square of the area 1 to a vertical one, and vice versa."""
    centres = 2 * np.indices((8, 5)).reshape(2, -1).T + np.random.default_rng(0).uniform(
        1, 2, (40, 2)
    )
    x = sg.Segments.from_centres(centres, 1, np.arange(40) % 2 * np.pi / 2)
    fit = analyse(x, (0, 0, 17, 11), within=False).fit
    expected = 20 / (16 * 11 - 20) + 20 / (17 * 10 - 20)
    assert abs(fit.tau - expected) < 4 * fit.integration_error("tau") < expected / 20


def test_two_sets_are_given_in_place_of_a_main_direction():
    report = analyse(two_sets(np.random.default_rng(0)), BOX)
    for k, degrees in enumerate([20, 80]):
        assert is_near(report.table.loc[f"direction, set {k}"], np.radians(degrees), 0.02)
        assert is_near(report.table.loc[f"share, set {k}"], 0.5, 0.04)
    assert report.table.loc[["observed direction", "main direction"]].isna().all(axis=None)
    quoted = re.findall(r"(\d+)°", " ".join(report.conclusions))[::2]
    drawn = [
        re.search(r"(\d+)°", text.get_text())[1] for text in report.plot("map").legends[0].texts
    ]
    assert quoted == drawn
    plt.close()


def test_bundles_without_a_boundary_get_an_outline_of_the_whole_field():
    report = analyse(bundles(np.random.default_rng(0)))
    assert is_near(report.table.loc["tau"], 500, 65) and not report.doubts


def test_the_count_of_ends_includes_the_segments_that_are_too_long():
    report = analyse(long_field(np.random.default_rng(0)), BOX)
    assert is_near(report.table.loc["mean length from ends"], 0.35, 0.03)
    assert not report.table.loc["reference mean length", "high"] < 0.35


@pytest.mark.parametrize("gap", [0.001, 0.01, 0.03])
def test_a_gap_at_the_boundary_is_corrected(gap):
    report = analyse(field(np.random.default_rng(0)), (-gap, -gap, 1 + gap, 1 + gap))
    assert gap <= report.fit.setting.tolerance < gap + 0.005 and not report.doubts
    assert is_near(report.table.loc["tau"], 500, 35)


def test_two_close_cells_are_numbered_and_each_is_one_more_call():
    image = close_spindles(np.random.default_rng(0)) * 700
    options = {"pixel_size": 0.13}
    report = analyse(image, options=options)
    assert "parts" in kinds(report) and report.table.loc["tau"].isna().all()
    assert [text.get_text() for text in report.plot("map").axes[0].texts] == ["part 0", "part 1"]
    is_left = image[:, 0] < 1
    for part, rows in zip(report.parts, [is_left, ~is_left], strict=True):
        values = analyse(image, part, options=options).table["value"]
        mean = 0.13 * sg.Segments(image[rows]).lengths.mean()
        assert values["segments"] == rows.sum()
        assert values["observed mean length"] == pytest.approx(mean)
    plt.close()


@pytest.mark.parametrize("draw", [cell, several_cells])
def test_the_fibres_of_a_part_are_whole_and_contained(draw):
    image = draw(np.random.default_rng(0))
    reports = [analyse(image, part) for part in analyse(image).parts]
    assert all(report.fit.setting.contained for report in reports)
    assert sum(report.table.loc["segments", "value"] for report in reports) == len(image)


def test_a_window_in_micrometres_is_not_scaled_again():
    options = {"pixel_size": 0.13}
    window = sg.read_window((0, 0, 500, 500), **options)
    assert window.area == pytest.approx(65**2)
    assert len(analyse(500 * REPELLING, window, options=options).fit.pattern) == len(REPELLING)


def test_one_segment_has_no_interval():
    assert "is 0.5 (with no finite interval)" in analyse([[0.1, 0.1, 0.4, 0.5]], BOX).conclusions[0]


def test_a_part_that_was_cut_from_a_field_is_analysed_as_cut():
    image = np.vstack([field(np.random.default_rng(seed)) + 2 * seed for seed in range(2)])
    report = analyse(image, analyse(image).parts[1])
    surveyed = analyse(image, (2, 2, 3, 3)).fit
    assert not report.fit.setting.contained
    assert abs(report.fit.tau - surveyed.tau) < 4 * np.sqrt(2) * surveyed.integration_error("tau")


def test_pixel_size_scales_the_map_and_its_boundary_and_is_saved(tmp_path):
    x, outline = 500 * cell(np.random.default_rng(0)), 500 * outline_of_cell()
    in_pixels = analyse(x, outline).table["value"]
    report = analyse(x, outline, options={"pixel_size": 0.2})
    for name, factor in {"reference mean length": 0.2, "tau": 25, "alignment": 1}.items():
        assert report.table.loc[name, "value"] == pytest.approx(factor * in_pixels[name], rel=0.01)
    report.save(tmp_path)
    assert " µm (" in repr(report) and "1/µm²" in (tmp_path / "definitions.csv").read_text("utf-8")
    saved = json.loads((tmp_path / "settings.json").read_text("utf-8"))["settings"]
    assert np.allclose(
        sg.analyse_segments(**saved | {"path": x}).table, report.table, equal_nan=True
    )


def test_a_cell_around_the_origin_is_not_taken_for_the_globe():
    assert analyse(160 * cell(np.random.default_rng(0))).fit is not None


def test_a_turn_of_the_map_changes_no_observed_interval():
    turned = (REPELLING.view(complex) * np.exp(0.7j)).view(float)
    rows = ["observed mean length", "observed alignment"]
    assert np.allclose(
        analyse(turned).table.loc[rows], analyse(REPELLING).table.loc[rows], equal_nan=True
    )


def test_tight_bundles_keep_their_lengths():
    rng = np.random.default_rng(0)
    centres = np.repeat(rng.uniform(0.1, 0.9, (20, 2)), 8, axis=0) + rng.normal(0, 1e-3, (160, 2))
    directions = np.repeat(rng.uniform(0, np.pi, 20), 8) + rng.normal(0, 0.01, 160)
    report = analyse(sg.Segments.from_centres(centres, 0.1, directions), BOX)
    assert report.table.loc["reference mean length", "value"] == pytest.approx(0.1)


def test_an_uneven_density_inside_a_boundary_gets_boxes():
    x = np.vstack(
        [field(np.random.default_rng(0)), sparse_field(np.random.default_rng(1)) + [1, 0] * 2]
    )
    report = analyse(x, (0, 0, 2, 1))
    assert report.fit.within and is_near(report.table.loc["a"], 0, 0.035)


def test_fractures_are_sent_to_the_other_template():
    report = analyse(GROWTH["lognormal"].sample(0), BOX, within=False)
    assert "model" in kinds(report) and report.interaction == "no evidence"
    assert report.table.loc["a":].isna().all(axis=None)


def test_the_direction_of_an_image_is_given_as_it_is_seen(tmp_path):
    x = sg.Segments(cell(np.random.default_rng(0), axis=np.radians(-30), tau=900))
    rows = np.column_stack([100 * x.centres, 100 * x.lengths, -np.degrees(x.directions) % 180])
    header = "%filaments\n#center_x,center_y,length,angle"
    np.savetxt(tmp_path / "cell.csv", rows, "%.4f", ",", header=header, comments="")
    report = analyse(tmp_path / "cell.csv")
    assert is_near(report.table.loc["main direction"], np.radians(30), 0.03)
    quoted = re.findall(r"(\d+)° ±", " ".join(report.conclusions))
    values = report.table.loc[["observed direction", "main direction"], "value"]
    assert quoted == [f"{angle:.0f}" for angle in np.degrees(values)]


def test_the_order_of_the_rows_and_of_the_ends_does_not_matter():
    shuffled = np.random.default_rng(0).permutation(REPELLING)
    shuffled[::2] = np.roll(shuffled[::2], 2, axis=1)
    assert np.allclose(analyse(shuffled).table, analyse(REPELLING).table, 1e-6, equal_nan=True)


def test_a_map_that_allows_no_fit_says_why():
    report = analyse([[-1, 0.2, 2, 0.3], [-1, 0.7, 2, 0.8]], BOX)
    assert report.fit is None and report.interaction == "no evidence"
    assert report.table.loc["observed mean length", "value"] == pytest.approx(1, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"simulations": 5}, "at least 19"),
        ({"within": True}, "within must be"),
        ({"within": -1}, "within must be positive"),
        ({"contained": "yes"}, "True or False"),
        ({"options": "snap"}, "options must be a dictionary"),
        ({"options": {"pixel_size": 0}}, "pixel_size must be positive"),
        ({"options": {"snapp": 1}}, "no option 'snapp'"),
    ],
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        sg.analyse_segments(REPELLING, BOX, **settings)


def test_a_boundary_that_is_far_too_large_draws_a_doubt():
    assert "empty space" in kinds(analyse(REPELLING, (0, 0, 6, 6)))


def test_parallel_segments_of_one_length_have_no_interaction_to_estimate():
    x = sg.Segments.from_centres(np.random.default_rng(0).uniform(0.1, 0.9, (80, 2)), 0.15, 0.3)
    report = analyse(x, BOX)
    assert (
        np.isnan(report.table.loc["a", "value"]) and "too nearly parallel" in report.conclusions[3]
    )


def test_a_few_segments_are_not_fitted():
    assert (
        analyse(sg.Segments(REPELLING).inside(sg.Rectangle(*BOX).eroded(0.1))[:5], BOX).fit is None
    )


def test_a_clipped_field_that_is_called_contained_is_told_to_undo_that():
    report = analyse(REPELLING, BOX, contained=True)
    assert [d.advice for d in report.doubts if d.kind == "boundary"] == [{"contained": False}]


def test_the_corrected_mean_length_has_the_weights_of_miles_and_lantuejoul():
    """A horizontal segment of the length r has the area 1 − r in which to lie in the square."""
    lengths = np.linspace(0.1, 0.6, 40)
    x = sg.Segments.from_centres(np.column_stack([[0.5] * 40, lengths + 0.2]), lengths, 0)
    mean = analyse(x, BOX).table.loc["reference mean length", "value"]
    assert mean == pytest.approx(np.average(lengths, weights=1 / (1 - lengths)), rel=0.003)


def test_the_interval_of_a_plain_direction_is_that_of_the_delta_method(without_tiles):
    """With equal weights, twice the direction has the variance Σ sin² 2(φ − μ) / (n R)²."""
    rng = np.random.default_rng(0)
    x = sg.Segments.from_centres(rng.uniform(0, 1000, (200, 2)), 0.1, rng.normal(1, 0.3, 200))
    table = analyse(x, (-1, -1, 1001, 1001), within=False).table
    mean = np.exp(2j * x.directions).mean()
    error = np.linalg.norm(np.sin(2 * x.directions - np.angle(mean))) / (2 * 200 * abs(mean))
    expected = np.angle(mean) / 2 + np.array([0, -1.96, 1.96]) * error
    assert table.loc["main direction"].iloc[:3].tolist() == pytest.approx(expected, abs=error / 50)


def test_each_verdict_is_worded_in_its_own_direction():
    x = sg.Segments(sparse_field(np.random.default_rng(0)))
    crossed = x + sg.Segments.from_centres(x.centres + 0.001, x.lengths, x.directions + 1)
    assert "cross less often" in " ".join(analyse(REPELLING, BOX).conclusions)
    assert "cross more often" in " ".join(analyse(crossed, BOX).conclusions)


def test_y_downward_mirrors_the_direction_that_is_quoted_and_the_map_that_is_drawn():
    rng = np.random.default_rng(0)
    x = sg.Segments.from_centres(rng.uniform(0.1, 0.9, (60, 2)), 0.05, np.radians(30))
    for y_downward, quoted in [(False, "is 30°"), (True, "is 150°")]:
        report = analyse(x, BOX, options={"y_downward": y_downward})
        assert quoted in " ".join(report.conclusions)
        assert report.plot("map").axes[0].yaxis_inverted() == y_downward
    plt.close("all")


def test_one_segment_that_spans_a_strip_has_the_corrected_values_withheld():
    rng = np.random.default_rng(0)
    x = sg.Segments.from_centres(rng.uniform(5, [55, 165], (150, 2)), 5, rng.normal(0, 0.3, 150))
    report = analyse(x + sg.Segments([[0.02, 85, 59.98, 85.5]]), (0, 0, 60, 170))
    values = report.table["value"]
    assert values["observed mean length"] == pytest.approx((750 + 59.96) / 151, rel=1e-4)
    assert report.table.loc["tau":].isna().all(axis=None) and np.isfinite(values["a"])
    assert "withheld" in repr(report) and not report.plot("laws").axes[0].lines
    plt.close()


def test_a_segment_that_cannot_move_has_the_corrected_values_withheld():
    x = np.vstack([cell(np.random.default_rng(0)), [-1, -0.5, 1, 0.5]])
    assert analyse(x, (-1, -0.5, 1, 0.5), contained=True).table.loc["tau":].isna().all(axis=None)


def test_reports_in_threads_agree_and_leave_the_warnings_alone():
    maps = [np.vstack([cell(np.random.default_rng(k)), [0, 0, 0, 0]]) for k in range(6)]
    alone = [repr(analyse(x)) for x in maps]
    shown = warnings.showwarning, warnings._showwarnmsg_impl
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda x: repr(analyse(x)), maps)) == alone
    assert "zero length" in alone[0] and shown == (warnings.showwarning, warnings._showwarnmsg_impl)
    with pytest.raises(UserWarning):  # as pytest has set it
        warnings.warn("a later warning", stacklevel=1)
