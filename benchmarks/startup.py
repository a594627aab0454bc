"""What a new process pays: its first job with nothing compiled, compiling, and loading."""

import os
import subprocess
import sys
from contextlib import suppress
from functools import partial
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import psutil

from benchmarks.report import THIRD_RELEASE, Report, medians, release

SCRIPT = """
from timeit import timeit
from {package} import AlphaPersistence, Qupid
from {package}.datasets import make_orbits
clouds, _ = make_orbits({size}, random_state=0)
print(timeit(lambda: Qupid().fit_transform(AlphaPersistence().transform(clouds)), number=1))
"""


def first_job(size: int, fast: str, cache: str, package: str = "qupid") -> float:
    """The seconds from clouds to vectors. A compiler that it left running is then stopped."""
    settings = {"QUPID_FAST": fast, "QUPID_PROGRESS": "0", "NUMBA_CACHE_DIR": cache}
    environment = os.environ | settings | {"PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", SCRIPT.format(package=package, size=size)]
    seconds = float(subprocess.check_output(command, env=environment))
    for process in psutil.process_iter(["cmdline"]):
        if str(Path(cache, "qupid-compiling.lock")) in (process.info["cmdline"] or []):
            with suppress(psutil.NoSuchProcess):
                process.kill()
    return seconds


def with_nothing_compiled(size: int, fast: str, package: str = "qupid") -> float:
    with TemporaryDirectory(ignore_cleanup_errors=True) as cache:
        return first_job(size, fast, cache, package)


def main() -> None:
    report = Report("startup")
    for size in (4, 20, 200):
        runs = [[with_nothing_compiled(size, fast) for fast in ("0", "auto")] for _ in range(3)]
        times = dict(zip(["no extras", "the fast extra"], map(median, zip(*runs))))
        report.compare("first job", f"{5 * size} orbits", times)
    with release(), TemporaryDirectory() as cache:
        times = {
            "compiling": first_job(1, "1", cache),
            "loading": first_job(1, "1", cache),
            "compiling in version 0.3": with_nothing_compiled(1, "1", f"qupid_{THIRD_RELEASE}"),
        }
    report.compare("main", "vectors and alpha diagrams", times)
    command = [Path(sys.executable).with_name("qupid"), "--help"]
    [elapsed] = medians({"help": partial(subprocess.check_output, command)}, 5).values()
    report.add("qupid --help, from start to finish", elapsed, "seconds")
    report.finish()


if __name__ == "__main__":
    main()
