"""What the first call in a new process costs: compiling, loading, and `qupid --help`."""

import os
import subprocess
import sys
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.report import Report, medians

SCRIPT = """
from timeit import timeit
from qupid import AlphaPersistence, Qupid
first, second = (timeit(lambda: {}, number=1) for _ in range(2))
print(first - second)
"""
CALLS = {
    "Qupid": "Qupid().fit_transform([[[0, 1], [1, 3]]])",
    "AlphaPersistence": "AlphaPersistence().transform([[[0, 0], [0, 1], [1, 0]]])",
}


def first_call(call: str, cache: str) -> float:
    environment = os.environ | {"QUPID_FAST": "1", "QUPID_PROGRESS": "0", "NUMBA_CACHE_DIR": cache}
    return float(
        subprocess.check_output([sys.executable, "-c", SCRIPT.format(call)], env=environment)
    )


def main() -> None:
    report = Report("startup")
    for name, call in CALLS.items():
        runs = []
        for _ in range(3):
            with TemporaryDirectory() as cache:
                runs.append((first_call(call, cache), first_call(call, cache)))
        for column, times in zip(("compiling, once", "loading, in each process"), zip(*runs)):
            report.add(name, median(times), column)
    command = [Path(sys.executable).with_name("qupid"), "--help"]
    [elapsed] = medians({"help": partial(subprocess.check_output, command)}, 5).values()
    report.add("qupid --help, from start to finish", elapsed, "loading, in each process")
    report.finish()


if __name__ == "__main__":
    main()
