"""What the benchmarks share: a clock, a memory gauge, an earlier release and a table."""

import importlib
import io
import os
import platform
import re
import subprocess
import sys
import tarfile
import threading
import tracemalloc
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from random import Random
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter
from typing import Any
from unittest.mock import patch

import pandas as pd
import psutil

from qupid._files.cache import versions

ROOT = Path(__file__).resolve().parents[1]
FIRST_RELEASE, SECOND_RELEASE, THIRD_RELEASE = "59f0542", "03a1249", "757b522"
FOURTH_RELEASE = "0522edc"
CORES = os.cpu_count() or 1
WORKERS = {"one worker": 1, "all cores": CORES}
Job = Callable[[], Any]


def seconds(job: Job) -> float:
    start = perf_counter()
    job()
    return perf_counter() - start


def medians(jobs: Mapping[Any, Job], repeats: int) -> dict[Any, float]:
    """The median seconds of each job.

    They take turns, in a new order each round, so that neither a slow spell of the machine
    nor what one job leaves in memory favours any of them.
    """
    times: dict[Any, list[float]] = {name: [] for name in jobs}
    shuffler = Random(0)
    for _ in range(repeats):
        for name in shuffler.sample(list(jobs), len(jobs)):
            times[name].append(seconds(jobs[name]))
    return {name: median(values) for name, values in times.items()}


def on_path(fast: str, job: Job) -> Job:
    """A job that runs with QUPID_FAST set."""

    def run() -> Any:
        with patch.dict(os.environ, QUPID_FAST=fast):
            return job()

    return run


@contextmanager
def release(commit: str = THIRD_RELEASE) -> Iterator[Any]:
    """The package as it was at a release, from git, under another name."""
    archive = subprocess.check_output(["git", "archive", commit, "qupid"], cwd=ROOT)
    with TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        Path(folder, "qupid").rename(Path(folder, f"qupid_{commit}"))
        for path in Path(folder).rglob("*.py"):
            code = path.read_text(encoding="utf-8")
            code = re.sub(r'(from |import_module\(f?")qupid\b', rf"\1qupid_{commit}", code)
            code = code.replace('sys.modules["qupid"]', f'sys.modules["qupid_{commit}"]')
            path.write_text(code, encoding="utf-8")
        with patch.object(sys, "path", [*sys.path, folder]):
            yield importlib.import_module(f"qupid_{commit}")


def time_and_memory(job: Job) -> tuple[float, float]:
    """Seconds, and the peak resident gigabytes of this process and its workers together."""
    me, done, peak = psutil.Process(), threading.Event(), [0]

    def watch() -> None:
        while not done.wait(0.05):
            family = [me, *me.children(recursive=True)]
            try:
                peak[0] = max(peak[0], sum(process.memory_info().rss for process in family))
            except psutil.NoSuchProcess:
                continue

    threading.Thread(target=watch, daemon=True).start()
    elapsed = seconds(job)
    done.set()
    return elapsed, peak[0] / 1e9


def peak_megabytes(job: Job) -> float:
    """The most that Python, NumPy and Numba hold at once during a job, its result included."""
    tracemalloc.start()
    job()
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak / 1e6


def machine() -> str:
    about = Path("/proc/cpuinfo")
    lines = about.read_text().splitlines() if about.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    return f"{CORES} cores, {names[0] if names else platform.processor()}"


class Report:
    """Measurements in one or more tables, printed as they come. `--save` keeps them."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[tuple[str, str, str, float]] = []

    def add(self, measure: str, value: float, column: str = "value", table: str = "main") -> None:
        self.rows.append((table, measure, column, float(f"{value:.3g}")))
        print(f"{measure:66}{column:28}{value:>10.3g}", flush=True)

    def compare(self, table: str, column: str, times: Mapping[str, float]) -> None:
        """Add some times, and the ratio of each to the first."""
        base = next(iter(times.values()))
        for name, value in times.items():
            self.add(name, value, f"{column}: seconds", table)
            self.add(name, value / base, f"{column}: ratio", table)

    def finish(self) -> None:
        if "--save" in sys.argv:
            rows = pd.DataFrame(self.rows, columns=["table", "measure", "column", "value"])
            path = ROOT / "results" / f"bench-{self.name}.csv"
            rows.assign(machine=machine(), versions=versions()).to_csv(path, index=False)
