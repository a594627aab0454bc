"""Qupid on ORBIT5K's diagrams, beside the last release, its peers and a plain copy."""

from functools import partial
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from threadpoolctl import threadpool_limits

from benchmarks import peers
from benchmarks.report import (
    CORES,
    WORKERS,
    Job,
    Report,
    medians,
    on_path,
    peak_megabytes,
    release,
    seconds,
)
from qupid import AlphaPersistence, Qupid
from qupid.datasets import make_orbits

REPEATS = 9
FLOOR, OURS = "one np.concatenate of the input", "Qupid, compiled"


def fit_transform(model: Any, samples: list[Any], **options: Any) -> Job:
    return lambda: model(**options).fit_transform(samples)


def three_ways(old: Any, samples: list[Any], **options: Any) -> dict[str, Job]:
    job = fit_transform(Qupid, samples, **options)
    return {
        OURS: on_path("1", job),
        "Qupid, NumPy alone": on_path("0", job),
        "version 0.3": on_path("1", fit_transform(old.Qupid, samples, **options)),
    }


def spread(functions: list[Any], inputs: list[Any], workers: int) -> Job:
    """Apply each function to its input, by whichever way of using the workers is quickest."""

    def serial() -> None:
        for function, data in zip(functions, inputs):
            function(data)

    def shared(backend: str) -> None:
        tasks = [
            (f, data[i::workers]) for f, data in zip(functions, inputs) for i in range(workers)
        ]
        Parallel(workers, backend)(delayed(function)(data) for function, data in tasks)

    ways: list[Job] = [serial, partial(shared, "threading"), partial(shared, "loky")]
    return serial if workers == 1 else min(ways, key=lambda way: min(seconds(way), seconds(way)))


def compare(report: Report, old: Any, samples: list[Any], column: str, workers: int) -> None:
    arrays = [diagram for sample in samples for diagram in sample]
    # The peers cannot take infinite points, and are not charged for dropping them.
    degrees = [[d[np.isfinite(d[:, 1])] for d in degree] for degree in zip(*samples)]
    jobs: dict[Any, Job] = {**three_ways(old, samples, n_jobs=workers)}
    jobs[FLOOR] = lambda: np.concatenate(arrays)
    jobs["the same, into memory already in use"] = partial(
        np.concatenate, arrays, out=jobs[FLOOR]()
    )
    for name, (peer, step) in peers.PEERS.items():
        jobs[name, "fit"] = partial(lambda peer: list(map(peer, degrees)), peer)
        jobs[name] = spread(jobs[name, "fit"](), [degree[::step] for degree in degrees], workers)
    times = medians(jobs, REPEATS)
    for name, (_, step) in peers.PEERS.items():
        times[name] = times.pop((name, "fit")) + step * times[name]
    report.compare("defaults", column, times)

    smooth = three_ways(old, samples, basis="cumulative", binning="linear", n_jobs=workers)
    report.compare("cumulative", column, medians(smooth, REPEATS))

    counter = Qupid(alpha=0, basis="id", n_jobs=workers).fit(samples)
    functions, columns = zip(*map(peers.histograms, degrees))
    counting = {
        OURS: on_path("1", lambda: counter.transform(samples)),
        "fast_histogram": spread(list(functions), list(columns), workers),
    }
    report.compare("counting", column, medians(counting, REPEATS))


def working_megabytes(samples: list[Any]) -> float:
    model = Qupid(n_jobs=CORES)
    peak = peak_megabytes(partial(model.fit_transform, samples))
    return peak - 8 * len(samples) * model.n_features_out_ / 1e6


def main() -> None:
    report = Report("vectorize")
    clouds, _ = make_orbits(random_state=0)
    samples = AlphaPersistence(n_jobs=-1).transform(clouds)
    assert all(diagram.flags.c_contiguous for sample in samples for diagram in sample)
    with release() as old:
        for job in three_ways(old, samples).values():
            job()  # loading is timed by benchmarks.startup
        for column, workers in WORKERS.items():
            with threadpool_limits(workers):
                compare(report, old, samples, column, workers)
        for name, points in (
            ("900 points", samples[0][1][:900]),
            ("20 points", samples[0][1][:20]),
        ):
            report.compare("one diagram", name, medians(three_ways(old, [points]), 999))

    tenfold = [[diagram.copy() for diagram in sample] for _ in range(10) for sample in samples]
    sizes = {"ORBIT5K": samples, "ten times ORBIT5K": tenfold}
    times = medians({k: fit_transform(Qupid, X, n_jobs=CORES) for k, X in sizes.items()}, REPEATS)
    for name, X in sizes.items():
        report.add(
            name, sum(len(d) for sample in X for d in sample) / 1e6, "million points", "growth"
        )
        report.add(name, times[name], "seconds", "growth")
        report.add(name, times[name] / times["ORBIT5K"], "ratio", "growth")
        report.add(name, working_megabytes(X), "working memory, MB", "growth")
    report.finish()


if __name__ == "__main__":
    on_path("1", main)()
