"""The fit on known truths, on a real map, and at the edges of the model."""

import numpy as np
import pytest
from cases import GROWTH, SALZA, SQUARE, cautions
from drawn_maps import read
from scipy import integrate, stats

import segnb as sg


def fit(model, rng=0, **options):
    return sg.fit_growth(read(model.sample(rng), model.window), rng, **{"order": 0} | options)


@pytest.mark.parametrize("name", GROWTH)
def test_the_bias_is_small(name):
    model = GROWTH[name]
    fits = sg.replicate(lambda rng: fit(model, rng), 200, rng=0)
    tau, stop, branch, median = np.mean(
        [(f.tau, f.stop, f.branch, f.lengths.median()) for f in fits], axis=0
    )
    assert tau == pytest.approx(model.tau, rel=0.04)
    assert stop == pytest.approx(model.stop, abs=0.03)
    assert branch == pytest.approx(model.branch, rel=0.15, abs=1e-4)
    assert median == pytest.approx(model.lengths.median(), rel=0.06)


def test_simulations_of_salza_have_its_nodes_and_length_but_not_its_clusters():
    net = sg.read_network(SALZA, sg.read_window(SALZA), snap=0.005)
    table = sg.fit_growth(net, rng=0).check(rng=0, simulations=19)
    shares = table.loc[["X share", "Y share", "I share"]]
    assert shares["simulated"].tolist() == pytest.approx(shares["map"].tolist(), abs=0.04)
    assert table.loc["P21", "simulated"] == pytest.approx(net.p21, rel=0.1)
    assert table.index[~table["used"]].tolist() == [
        "junction angle",
        "largest cluster",
        "isolated traces",
        "spacing CV",
        "cut ends",
        "short traces",
    ]
    assert table.loc["isolated traces", "fails"]


def test_the_spacing_is_even_on_a_ladder_and_random_for_long_poisson_lines():
    rungs = [[-1, y, 2, y + 1e-3 * np.sin(99 * y)] for y in np.linspace(0.01, 0.99, 60)]
    short = sg.GrowthProcess(SQUARE, 60, 0, 0, 0.03, sg.AxialVonMises(0, 2)).sample(0)
    ladder = sg.fit_growth(sg.as_network(sg.Segments(rungs) + short, SQUARE)).check(0, 19)
    assert ladder.loc["spacing CV", "map"] < 0.3 and ladder.loc["spacing CV", "fails"]
    table = fit(sg.GrowthProcess(SQUARE, 300, 0, 0, 0.4)).check(0, 19)
    assert table.loc["spacing CV", "low"] < 1 < table.loc["spacing CV", "high"] + 0.05


def test_the_law_of_lengths_is_consistent_with_itself():
    law = fit(GROWTH["lognormal"]).lengths
    r = np.linspace(0, law.support()[1], 400_001)
    assert integrate.trapezoid([law.pdf(r), r * law.pdf(r)], r) == pytest.approx(
        [1, law.mean()], 1e-3
    )
    assert law.sf(law.median()) == pytest.approx(0.5) and law.pdf(-1) == 0
    assert stats.kstest(law.rvs(5000, 0), law.cdf).pvalue > 1e-3
    shares = [0, 0.1, 0.999, 1]
    assert law.cdf(law.ppf(shares)) == pytest.approx(shares)
    assert np.isnan(law.ppf([-0.1, 1.1])).all()


def test_summarise_takes_the_names_of_the_summary():
    fits = [fit(GROWTH["lognormal"], seed) for seed in range(3)]
    mean = sg.summarise(fits, {"median length": 0.08}).loc["median length", "mean"]
    assert mean == pytest.approx(np.mean([one.lengths.median() for one in fits]))


def test_each_set_keeps_its_lengths_in_the_fitted_model():
    sets = sg.ProductKernel(sg.LogKernel([0.03, 0.15], 0.2), sg.AxialKernel([0.5, 2.0], 30))
    r, phi = fit(sg.GrowthProcess(SQUARE, 1000, 0.2, 0.02, marks=sets)).model.marks.rvs(5000, 0)
    assert np.median(r[phi < 1.25]) < 0.05 and np.median(r[phi > 1.25]) > 0.12


def test_intervals_wait_until_they_are_asked_for_and_follow_the_seed():
    first, second = (fit(GROWTH["lognormal"], simulations=20) for _ in range(2))
    assert "_bootstrap" not in vars(first) and first.summary().equals(second.summary())
    low, high = first.interval("stop")
    assert low < first.interval("stop", 0.5)[0] < first.stop < high


def test_no_junction_gives_a_poisson_process_and_intervals_that_are_not_empty():
    found = fit(sg.GrowthProcess(SQUARE, 300, 0, 0, 0.1), simulations=40)
    assert (found.stop, found.branch) == (0, 0) and "No trace ends on another" in repr(found)
    (low, high), crossings = found.interval("stop"), found.network.nodes.X
    assert low == 0 and 2 / crossings < high < 10 / crossings  # the exact limit is 3.7 / X
    assert found.interval("branch")[0] == 0 < found.interval("branch")[1]


def test_no_crossing():
    found = fit(sg.GrowthProcess(SQUARE, 300, 1, 0, 0.1), simulations=20)
    assert found.stop == 1 == found.interval("stop")[1] > found.interval("stop")[0] > 0.9
    assert "No two traces cross" in repr(found)


def test_a_guessed_tail_and_a_small_map_draw_cautions():
    assert "is a guess" in repr(
        fit(
            GROWTH["gamma"].replace(lengths=GROWTH["gamma"].lengths.dist(3, scale=0.15)),
            simulations=20,
        )
    )
    assert not {"tail", "median"} & cautions(fit(GROWTH["exponential"], simulations=20))
    assert "under 30 traces" in repr(fit(sg.GrowthProcess(SQUARE, 15, 0.5, 0, 0.3), simulations=20))


def test_maps_that_have_no_estimate():
    with pytest.raises(sg.FitError, match="No trace has two free ends"):
        fit(sg.GrowthProcess(SQUARE, 200, 1, 0, 5))
    with pytest.raises(sg.FitError, match="No two traces meet"):
        fit(sg.GrowthProcess(SQUARE, 50, 0, 0, 0.1, 0))
    with pytest.raises(ValueError, match="a result of read_network"):
        sg.fit_growth(GROWTH["gamma"].sample(0))
