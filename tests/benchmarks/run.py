"""Time segnb and its peers in one run, and print the ratios. README.md gives the method."""

import os
import resource
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import partial
from pathlib import Path

import numpy as np
import one_structure
import shapely
from scipy import stats

import segnb as sg
from segnb.compiled.birth_death import Steps

SQUARE = sg.Rectangle(0, 0, 1, 1)
PAPER = sg.SegmentProcess(SQUARE, 1000, -0.5, lengths=0.12, directions=sg.AxialVonMises(0, 1))
STRAUSS = PAPER.replace(directions=None, potential=sg.Strauss(0.05))
NO_R = "  skipped: spatstat is missing. On Debian or Ubuntu: apt-get install r-cran-spatstat"
FRACTOPO = """
import os, sys, time
os.environ["FRACTOPO_DISABLE_CACHE"] = "1"
import fractopo, geopandas, numpy, shapely
lines = shapely.linestrings(numpy.load(sys.argv[1]).reshape(-1, 2, 2))
traces = geopandas.GeoDataFrame(geometry=lines)
area = geopandas.GeoDataFrame(geometry=[shapely.box(0, 0, *[float(sys.argv[2])] * 2)])
start = time.perf_counter()
net = fractopo.Network(traces, area, "map", determine_branches_nodes=True, snap_threshold=1e-6)
print(time.perf_counter() - start, net.node_counts)
"""


def seconds(work):
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def in_turn(first, second, rounds):
    """Alternate two timers, so that a slow spell hits both. Return the medians and median ratio."""
    times = np.array([(first(), second()) for _ in range(rounds)])
    return *np.median(times, axis=0), np.median(times[:, 1] / times[:, 0])


def report(what, detail, ratio):
    print(f"  {what}: {detail}; {ratio:.1f}×")


def spatstat(code):
    """The numbers that the R code prints, or None without R or spatstat."""
    if not shutil.which("Rscript"):
        return None
    command = ["Rscript", "-e", f"if (!suppressMessages(require(spatstat))) quit(status=9); {code}"]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode == 9:
        return None
    done.check_returncode()
    return [float(word) for word in done.stdout.split()]


def autocorrelation_time(values):
    centred = values - values.mean()
    terms = np.fft.irfft(np.abs(np.fft.rfft(centred, 2 * len(centred))) ** 2)[: len(centred)]
    sums = 2 * np.cumsum(terms / terms[0]) - 1
    return sums[np.argmax(np.arange(len(sums)) > 6 * sums)]  # Sokal's window


def proposals():
    """MCMC against rmh"""
    steps, every, states = 2_000_000, 500, 80_000
    # By default nine in ten of rmh's proposals are shifts, and nine in ten of the rest deaths.
    # That mixes far more slowly, so it gets our own shares.
    rmh = """
    m <- rmhmodel(cif="strauss", par=list(beta=1000, gamma=exp(-0.5), r=0.05), w=square(1))
    go <- function(n, ...) rmh(m, start=list(n.start=0), verbose=FALSE,
                                  control=list(nrep=n, p=0, q=0.5, expand=1, periodic=FALSE, ...))
    set.seed(1); invisible(go(1000));"""

    def ours(model):
        return seconds(lambda: model.sample(0, steps=10 * steps)) / 10

    def theirs():
        return spatstat(f"{rmh} cat(system.time(go({steps}))[3])")[0]

    def their_counts():
        # The history's first rows are not filled in, so count back from the last state.
        code = f"""X <- go({every * states // 10}, track=TRUE); h <- attr(X, "history")
        change <- (h$proposaltype %in% "Birth") - (h$proposaltype %in% "Death")
        n <- cumsum((h$accepted %in% TRUE) * change); n <- n - n[length(n)] + npoints(X)
        cat(n[seq({every}, length(n), by={every})], "")"""
        runs = np.reshape(spatstat(f"{rmh} for (k in 1:10) {{ {code} }}"), (10, -1))
        return runs[:, 200:-1]

    if spatstat("") is None:
        print(f"  segnb {steps / ours(STRAUSS) / 1e6:.1f} million proposals a second\n{NO_R}")
        return
    counts = STRAUSS.trace(0, every * states, every)["n"].to_numpy()[200:]
    own_memory = every * autocorrelation_time(counts)
    own, peer, ratio = in_turn(lambda: ours(STRAUSS), theirs, 5)
    detail = f"segnb {steps / own / 1e6:.1f} million, rmh {steps / peer / 1e6:.2f} million"
    report("same Strauss model, proposals a second", detail, ratio)
    peer_counts = their_counts()
    # Its last rows are not reliable either, which can shift a run by a few segments.
    memory = every * autocorrelation_time((peer_counts.T - peer_counts.mean(axis=1)).T.ravel())
    detail = f"segnb {steps / own / own_memory:.0f}, rmh {steps / peer / memory:.0f}"
    means = [part.mean() for part in np.array_split(counts, 50)]
    sg.check_mean("  mean count, against rmh's", means, peer_counts.mean(axis=1))
    report("effective samples a second", detail, ratio * memory / own_memory)
    own, peer, ratio = in_turn(lambda: ours(PAPER), theirs, 5)
    report("the paper's model", f"{steps / own / 1e6:.1f} million", ratio)


def structures():
    """Two neighbour structures against one"""
    rng, length = np.random.default_rng(0), 2**14
    adds = rng.random(length) < 0.5
    steps = Steps(adds, ~adds, rng.random(length), rng.standard_exponential(length))
    chain = (
        PAPER.replace(a=0, tau=length).sample(rng).endpoints[: adds.sum()].copy(),
        1000,
        -0.5,
        steps,
    )
    x = PAPER.replace(a=0, tau=100_000, lengths=0.007, directions=None).sample(rng)
    assert one_structure.chain_on_strips(*chain) == one_structure.chain_on_grid(*chain)
    assert x.crossings() == one_structure.crossings_on_strips(x.endpoints)
    for what, own, other in [
        (
            "the chain on strips, and on the grid",
            lambda: one_structure.chain_on_strips(*chain),
            lambda: one_structure.chain_on_grid(*chain),
        ),
        (
            "crossings on the grid, and on strips",
            x.crossings,
            lambda: one_structure.crossings_on_strips(x.endpoints),
        ),
    ]:
        a, b, ratio = in_turn(lambda f=own: seconds(f), lambda f=other: seconds(f), 51)
        report(what, f"{a * 1e3:.1f} ms and {b * 1e3:.1f} ms", ratio)


def options():
    """fit with clipped and within, against the plain fit"""
    times = {}
    for side in np.sqrt([28, 280]):
        window = sg.Rectangle(0.2, 0.2, side + 0.2, side + 0.2)
        full = PAPER.replace(window=sg.Rectangle(0, 0, side + 0.4, side + 0.4)).sample(0)
        x, cut = full.centred_in(window), full.clip(window)
        for name, chosen in [
            ("clipped", {"clipped": True}),
            ("within", {"within": 0.12}),
            ("both", {"clipped": True, "within": 0.12}),
        ]:
            y = cut if "clipped" in chosen else x
            plain, own, ratio = in_turn(
                partial(seconds, partial(sg.fit, x, window, rng=0)),
                partial(seconds, partial(sg.fit, y, window, rng=0, **chosen)),
                3,
            )
            report(f"{len(x):,} segments, {name}", f"{plain:.1f} s to {own:.1f} s", ratio)
            times.setdefault(name, []).append(own)
    for name, (small, large) in times.items():
        report(f"ten times the area, {name}", f"{small:.1f} s to {large:.1f} s", large / small)


def million():
    """A million segments, each step in a new process (Linux only)"""
    start = """
import pathlib, sys, time, numpy as np, segnb as sg
g = sg.AxialVonMises(0, 1)
small = sg.SegmentProcess(sg.Rectangle(0, 0, 1, 1), 1000, -0.5, lengths=0.12, directions=g)
sg.fit(small.sample(0), small.window, rng=0)
model = small.replace(window=sg.Rectangle(0, 0, 53, 53))
x = sg.Segments(np.load(sys.argv[1])) if sys.argv[2] != "sample" else None
begun = time.perf_counter()
"""
    end = """
took = time.perf_counter() - begun
peak = int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
print(f"  {sys.argv[2]}: {len(x):,} segments, {took:.1f} s, peak memory {peak / 1024:.0f} MiB")
"""
    with tempfile.TemporaryDirectory() as folder:
        for what, work in [
            ("sample", "x = model.sample(0); np.save(sys.argv[1], x.endpoints)"),
            ("crossings", "x.crossings()"),
            ("fit", "sg.fit(x, model.window, rng=0)"),
        ]:
            command = [sys.executable, "-c", start + work + end, f"{folder}/x.npy", what]
            subprocess.run(command, check=True)


def mixing():
    """Effective samples a second, by the share of moves"""

    def cost_of(model, moves):
        return seconds(lambda: model.sample(0, steps=10**6, moves=moves))

    shares = (0, 0.1, 0.3, 0.6)
    for model in (PAPER, PAPER.replace(a=-3)):
        costs = np.median([[cost_of(model, moves) for moves in shares] for _ in range(15)], axis=0)
        for moves, cost in zip(shares, costs, strict=True):
            rng, x, rows = np.random.default_rng(0), model.sample(1), []
            for _ in range(20_000):
                x = model.sample(rng, steps=1000, start=x, moves=moves)
                rows.append((len(x), x.crossings(), np.cos(2 * x.directions).mean()))
            rates = [1000 / cost / autocorrelation_time(v) for v in np.transpose(rows)]
            shown = "count {:.0f}, crossings {:.0f}, mean cos 2φ {:.0f}".format(*rates)
            print(f"  a = {model.a}, moves = {moves}: {shown}")


def crossings():
    """Building 100,000 segments and counting crossings"""
    rng, n = np.random.default_rng(0), 100_000
    for what, lengths in [
        ("equal lengths, the paper's density", 0.007),
        ("equal lengths, sparse", 0.001),
        ("power law, exponent 1", np.minimum(0.0002 / rng.random(n), 1)),
        ("power law, exponent 1.5", np.minimum(0.001 / rng.random(n) ** (2 / 3), 1)),
    ]:
        ends = sg.Segments.from_centres(
            rng.random((n, 2)), lengths, rng.random(n) * np.pi
        ).endpoints

        def ours(ends=ends):
            return sg.Segments.from_endpoints(ends).crossings()

        def tree(ends=ends):
            lines = shapely.linestrings(ends.reshape(-1, 2, 2))
            return (shapely.STRtree(lines).query(lines, predicate="intersects").shape[1] - n) // 2

        assert ours() == tree()
        own, peer, ratio = in_turn(lambda: seconds(ours), lambda: seconds(tree), 7)
        detail = f"{ours():,} pairs, segnb {own * 1e3:.0f} ms, STRtree {peer * 1e3:.0f} ms"
        report(what, detail, ratio)


def peak(work):
    tracemalloc.start()
    work()
    size = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return size / 2**20


def scaling():
    """Ten times the area"""
    models = [PAPER.replace(window=sg.Rectangle(0, 0, s, s)) for s in np.sqrt([28, 280])]
    patterns = [model.sample(0) for model in models]
    print(f"  from {len(patterns[0]):,} to {len(patterns[1]):,} segments")
    for what, work in [
        ("sample", lambda k: models[k].sample(0)),
        ("fit", lambda k: sg.fit(patterns[k], models[k].window, rng=0)),
    ]:
        small, large = (lambda k=k, work=work: work(k) for k in range(2))
        a, b, ratio = in_turn(
            lambda f=small: sum(seconds(f) for _ in range(5)) / 5, lambda f=large: seconds(f), 5
        )
        report(f"{what}, time", f"{a:.2f} s to {b:.1f} s", ratio)
        a, b = peak(small), peak(large)
        report(f"{what}, memory", f"{a:.1f} MiB to {b:.1f} MiB", b / a)


def cores():
    """200 replicates of sample and fit"""
    if (os.cpu_count() or 1) < 2:
        print("  skipped: this needs two cores")
        return

    def study(n_jobs):
        return seconds(
            lambda: sg.replicate(lambda r: sg.fit(PAPER.sample(r), SQUARE, rng=r).a, 200, 0, n_jobs)
        )

    print(f"  two cores, with the start of the workers: {study(2):.1f} s")
    two, one, ratio = in_turn(lambda: study(2), lambda: study(1), 5)
    report("running workers", f"one core {one:.1f} s, two cores {two:.1f} s", ratio)


def strauss_fit():
    """Fitting a Strauss process, to a root mean square integration error of 0.004 in a"""
    model = sg.SegmentProcess(SQUARE, 1000, -0.5, lengths=0.01, potential=sg.Strauss(0.05))
    patterns = [model.sample(seed) for seed in range(10)]

    def ours(points):
        options = {"potential": model.potential, "rng": 0, "points": points}
        return np.array([sg.fit(x, SQUARE, "a", **options).a for x in patterns])

    best = ours(10_946)
    for points in (34, 89, 233, 610, 1597):
        if (error := np.sqrt(np.mean((ours(points) - best) ** 2))) < 0.004:
            break
    own = min(seconds(lambda: ours(points)) for _ in range(5)) / len(patterns)
    print(f"  segnb: points={points}, error {error:.4f}, {own * 1e3:.0f} ms")
    with tempfile.TemporaryDirectory() as folder:
        for k, x in enumerate(patterns):
            np.savetxt(Path(folder, str(k)), x.centres)
        peer = spatstat(f"""X <- lapply(list.files("{folder}", full.names=TRUE),
            function(f) as.ppp(read.table(f), square(1)))
        go <- function(nd) sapply(X, function(x)
            coef(ppm(x, ~1, Strauss(0.05), correction="none", nd=nd))[2])
        best <- go(512)
        for (nd in c(32, 48, 64, 96, 128, 192, 256)) {{
            took <- system.time(a <- go(nd))[3]; error <- sqrt(mean((a - best)^2))
            if (error < 0.004) break }}
        cat(nd, error, took / length(X))""")
    if peer is None:
        print(NO_R)
    else:
        nd, error, took = peer
        print(f"  ppm: nd={nd:.0f}, error {error:.4f}, {took * 1e3:.0f} ms; {took / own:.1f}×")


def growth_model(n):
    window = sg.Rectangle(0, 0, *np.sqrt([n / 600] * 2))
    return sg.GrowthProcess(window, 600, 0.6, 0.1, stats.lognorm(0.8, scale=0.08))


def growth():
    """Networks and their growth"""
    model = growth_model(1000)
    x = model.sample(0)
    net = sg.as_network(x, model.window, snap=1e-6)
    own = np.median([seconds(lambda: sg.as_network(x, model.window, snap=1e-6)) for _ in range(9)])
    print(f"  {len(net):,} traces: {net.nodes} in {own * 1e3:.1f} ms")
    print(f"  fit {min(seconds(lambda: sg.fit_growth(net)) for _ in range(5)) * 1e3:.0f} ms")
    print(f"  intervals {seconds(sg.fit_growth(net, 0).summary):.1f} s")
    if python := os.environ.get("FRACTOPO_PYTHON"):
        with tempfile.TemporaryDirectory() as folder:
            np.save(path := Path(folder, "ends.npy"), x.endpoints)
            command = [python, "-c", FRACTOPO, path, str(model.window.xmax)]
            done = subprocess.run(command, capture_output=True, text=True, check=True, cwd=folder)
        took, nodes = done.stdout.splitlines()[-1].split(maxsplit=1)
        print(f"  fractopo: {nodes} in {float(took):.1f} s; {float(took) / own:.0f}×")
    else:
        print("  skipped: FRACTOPO_PYTHON must name a Python that has fractopo")
    models = [growth_model(n) for n in (10_000, 100_000)]
    patterns = [model.sample(0) for model in models]
    nets = [sg.as_network(y, model.window) for y, model in zip(patterns, models, strict=True)]
    for what, work in [
        ("sample", lambda k: models[k].sample(0)),
        ("network", lambda k: sg.as_network(patterns[k], models[k].window)),
        ("fit", lambda k: sg.fit_growth(nets[k], order=0)),
    ]:
        a, b, ratio = in_turn(
            partial(seconds, partial(work, 0)), partial(seconds, partial(work, 1)), 7
        )
        detail = f"{a * 1e3:.0f} ms to {b * 1e3:.0f} ms, with {peak(partial(work, 1)):.0f} MiB"
        report(f"10,000 to 100,000 traces, {what}", detail, ratio)


def drawn_growth():
    """The corrected growth fit, on maps whose ends are in error by 1% of the median length"""

    def drawn(n):
        model = growth_model(n)
        x = model.sample(0)
        errors = np.random.default_rng(0).normal(0, np.median(x.lengths) / 100, (len(x), 4))
        return sg.as_network(x.endpoints + errors, model.window, snap="auto")

    def fit_with_intervals(net):
        return sg.fit_growth(net, 0).summary()

    def printed(net):
        return repr(sg.fit_growth(net, 0))

    net = drawn(1000)
    took = np.median([seconds(partial(sg.fit_growth, net)) for _ in range(5)])
    print(f"  {len(net):,} traces: fit {took:.2f} s")
    print(f"  intervals {seconds(sg.fit_growth(net, 0).summary):.1f} s")
    print(f"  printing {np.median([seconds(partial(printed, net)) for _ in range(3)]):.1f} s")
    small, large = drawn(10_000), drawn(100_000)
    jobs = [("fit", sg.fit_growth), ("fit and intervals", fit_with_intervals), ("print", printed)]
    for what, work in jobs:
        a, b, ratio = in_turn(
            partial(seconds, partial(work, small)), partial(seconds, partial(work, large)), 3
        )
        detail = f"{a:.1f} s to {b:.1f} s, with {peak(partial(work, large)):.0f} MiB"
        report(f"10,000 to 100,000 traces, {what}", detail, ratio)

    def two_outcrops(gap):
        window = sg.Polygon(shapely.box(0, 0, 1, 1) | shapely.box(1 + gap, 0, 2 + gap, 1))
        model = growth_model(600).replace(window=window)
        return lambda: seconds(lambda: repr(sg.fit_growth(sg.as_network(model.sample(0), window))))

    a, b, ratio = in_turn(two_outcrops(0.1), two_outcrops(250), 3)
    report("printing the fit of two outcrops, near and far", f"{a:.1f} s and {b:.1f} s", ratio)


def joining():
    """join=True, on maps whose traces are cut into thirds and shuffled"""

    def pieces(n):
        model = growth_model(n / 3)
        start, end = np.hsplit(model.sample(0).endpoints, 2)
        stops = [start + share * (end - start) for share in (0, 1 / 3, 2 / 3, 1)]
        ends = np.vstack([np.hstack(pair) for pair in zip(stops, stops[1:], strict=False)])
        return np.random.default_rng(0).permutation(ends), model.window

    maps = pieces(10_000), pieces(100_000)
    warnings.simplefilter("ignore")  # the reader reports what it joined
    for what, work in [
        ("as_network", lambda k: sg.as_network(*maps[k], join=True)),
        ("as_segments", lambda k: sg.as_segments(maps[k][0], join=True)),
    ]:
        small, large = (partial(seconds, partial(work, k)) for k in (0, 1))
        a, b, ratio = in_turn(small, large, 7)
        report(f"10,000 to 100,000 pieces, {what}", f"{a * 1e3:.0f} ms to {b * 1e3:.0f} ms", ratio)


def reading():
    """Reading maps of 1,000 and of 100,000 traces"""
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for n in (1000, 100_000):
            model = growth_model(n)
            ends = (model.sample(0).endpoints + 1000).round(6)
            window = sg.Rectangle(*np.add(model.window.bounds, 1000))
            table = Path(folder, "map.csv")
            np.savetxt(table, ends, "%.6f", ",", header="x0,y0,x1,y1", comments="")
            layers = [Path(folder, f"map.{suffix}") for suffix in ("gpkg", "geojson")]
            for file in layers:
                frame = sg.Segments(ends + 5e5).to_geoframe(3067)
                frame.assign(number=range(len(ends))).to_file(file)
            works = {f"read_segments, {f.suffix}": partial(sg.read_segments, f) for f in layers}
            works["read_segments, .csv"] = partial(sg.read_segments, table)
            works["as_segments, an array"] = partial(sg.as_segments, ends)
            works["read_network, .csv"] = partial(sg.read_network, table, window, snap="auto")
            for what, work in works.items():
                took = min(seconds(work) for _ in range(9 if n == 1000 else 3))
                print(f"  {len(ends):,} traces, {what}: {took * 1e3:.0f} ms")


def reports():
    """The two reports with their figures"""
    import matplotlib.pyplot as plt

    plt.switch_backend("agg")

    def with_figures(analyse, file, boundary):
        found = analyse(file, boundary)
        for name in ("map", "laws", "simulation"):
            found.plot(name)
        plt.close("all")

    def rods(n):
        window = sg.Rectangle(0, 0, *np.sqrt([n / 250] * 2))
        return sg.SegmentProcess(window, 500, -1, lengths=stats.gamma(4, scale=0.025))

    analyses = [
        ("segments", sg.analyse_segments, rods),
        ("fractures", sg.analyse_fractures, growth_model),
    ]
    with tempfile.TemporaryDirectory() as folder:
        for name, analyse, model_of in analyses:
            model = model_of(1000)
            x = model.sample(0).clip(model.window)
            sg.write_segments(x, file := Path(folder, "map.csv"))
            for boundary in (model.window.bounds, None):
                work = partial(with_figures, analyse, file, boundary)
                took = np.median([seconds(work) for _ in range(3)])
                which = "with" if boundary else "without"
                print(f"  {len(x):,} {name}, {which} boundary: {took:.1f} s")
            large = model_of(10_000).sample(0)
            start = time.perf_counter()
            analyse(large)
            took = time.perf_counter() - start
            memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
            print(
                f"  {len(large):,} {name}: {took:.0f} s; the process has peaked at {memory:.0f} MiB"
            )
    cell = rods(200).replace(contained=True).sample(0)
    took = np.median([seconds(partial(sg.analyse_segments, cell, simulations=0)) for _ in range(5)])
    print(f"  a cell of {len(cell)} fibres, without the test: {took:.2f} s")


def comparisons():
    """Many cells, without the test of the model"""
    model = sg.SegmentProcess(SQUARE, 170, -0.5, lengths=stats.gamma(4, scale=0.03), contained=True)
    cells = [model.sample(seed) for seed in range(100)]
    start = time.perf_counter()
    found = {k: sg.analyse_segments(x, SQUARE, simulations=0) for k, x in enumerate(cells)}
    took = time.perf_counter() - start
    print(f"  100 cells of {np.mean([len(x) for x in cells]):.0f} fibres: {took:.1f} s")
    print(
        f"  their comparison: {seconds(lambda: sg.compare(found, {k: k % 2 for k in found})):.2f} s"
    )


def start_up():
    """A new process, with the compiled code cached"""
    draw = "segnb.SegmentProcess(segnb.Disc(0.5), 1000, -0.5, lengths=0.12).sample(0)"
    for what, code in [("import", "import segnb"), ("and a first sample", f"import segnb; {draw}")]:
        took = min(
            seconds(lambda c=code: subprocess.run([sys.executable, "-c", c], check=True))
            for _ in range(3)
        )
        print(f"  {what}: {took:.1f} s")
    took = min(seconds(PAPER.sample) for _ in range(9))
    print(f"  each later sample of the paper's model: {took * 1e3:.0f} ms")


if __name__ == "__main__":
    sg.fit(PAPER.sample(0), SQUARE, rng=0, within=0.12)  # compile, or load the cache
    parts = proposals, mixing, crossings, structures, scaling, options, million, cores
    parts += strauss_fit, growth, drawn_growth, joining, reading, reports, comparisons, start_up
    for part in parts:
        if not sys.argv[1:] or part.__name__ in sys.argv[1:]:
            print(part.__doc__, flush=True)
            part()
