"""Independent replicates of a simulation, computed in parallel."""

import functools
import os
import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from typing import Any, NamedTuple

import numpy as np

from ..checks import FitError, Seed, generator, whole
from ..laws.pickling import Parcel
from ..notes import warn_user
from ..progress import progress, silent

MOST_REPLICATES = 10_000_000
_TOKEN = uuid.uuid4()  # with the process id, it tells a worker from the parent on any machine


class _Warning(NamedTuple):
    message: str
    category: type[Warning]
    filename: str
    lineno: int


class _Recorder:
    """Records a worker's warnings. They are global, so its threads must share one recorder."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._stack = ExitStack()
        self._caught: list[warnings.WarningMessage] = []

    @contextmanager
    def into(self, recorded: list[_Warning]) -> Iterator[None]:
        with self._lock:
            if not self._users:
                recording = warnings.catch_warnings(record=True, action="always")
                self._caught = self._stack.enter_context(recording)
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                while self._caught:
                    w = self._caught.pop(0)
                    recorded.append(_Warning(str(w.message), w.category, w.filename, w.lineno))
                self._users -= 1
                if not self._users:
                    self._stack.close()


_RECORDER = _Recorder()


def _run(
    function: Parcel, parent: tuple[uuid.UUID, int], seed: np.random.SeedSequence
) -> tuple[Parcel, list[_Warning]]:
    """The result of one replicate and, if it ran in another process, the warnings that it gave."""
    recorded: list[_Warning] = []
    in_parent = parent == (_TOKEN, os.getpid())
    previous = silent.set(True)  # a replicate shows no progress bar of its own
    with nullcontext() if in_parent else _RECORDER.into(recorded):
        try:
            result = function.contents(np.random.default_rng(seed))
        except FitError as error:
            result = error.with_traceback(None)
        finally:
            silent.reset(previous)
    return Parcel(result), recorded


def replicate(
    function: Callable[[np.random.Generator], Any],
    n: int,
    rng: Seed = None,
    n_jobs: int | None = None,
) -> list[Any]:
    """Return [function(generator), ...] for n independent generators, computed in parallel.

    ``n_jobs`` defaults to that of ``joblib.parallel_config``, or else to every core. The list is
    the same for any ``n_jobs`` and any joblib backend, and the workers' warnings are passed on.
    A replicate that raises `FitError` has that error in its place in the list, and a warning
    counts such replicates. Any other error stops the whole study.

    >>> draws = replicate(lambda rng: rng.random(), 3, rng=0, n_jobs=1)
    >>> len(set(draws))
    3
    """
    import joblib

    n = whole("n", n, least=0, most=MOST_REPLICATES)
    root = np.random.SeedSequence(generator(rng).integers(2**63, size=4))
    backend, configured = joblib.parallel.get_active_backend()
    # The function travels with each task, not as an argument that Dask might park on one worker.
    task = functools.partial(_run, Parcel(function), (_TOKEN, os.getpid()))
    if n_jobs is None:
        n_jobs = configured or -1
    return_as = "generator" if backend.supports_return_generator else "list"
    parallel = joblib.Parallel(n_jobs, return_as=return_as)
    results = []
    recorded = []
    running = parallel(joblib.delayed(task)(root.spawn(1)[0]) for _ in range(n))
    for result, caught in progress(running, n, "replicates"):
        results.append(result.contents)
        recorded += caught
    for warning in dict.fromkeys(recorded):  # each one once, in order
        warnings.warn_explicit(*warning)
    failures = Counter(str(result) for result in results if isinstance(result, FitError))
    if failures:
        causes = "".join(f"\n  {count} × {cause}" for cause, count in failures.most_common(3))
        warn_user(f"{failures.total()} of {n} replicates failed, and hold a FitError:{causes}")
    return results
