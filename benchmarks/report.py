"""What the benchmarks share: a clock, a memory gauge and a table of targets."""

import sys
import threading
from collections.abc import Callable
from pathlib import Path
from time import perf_counter
from typing import Any

import pandas as pd
import psutil


def timed(job: Callable[[], Any]) -> tuple[float, Any]:
    start = perf_counter()
    result = job()
    return perf_counter() - start, result


def best_time(job: Callable[[], Any], repeats: int = 1) -> float:
    return min(timed(job)[0] for _ in range(repeats))


def time_and_memory(job: Callable[[], Any]) -> tuple[float, float]:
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
    seconds = best_time(job)
    done.set()
    return seconds, peak[0] / 1e9


class Report:
    def __init__(self, name: str) -> None:
        self.name = name
        self.rows: list[tuple[str, float, str, str]] = []

    def add(
        self, measure: str, value: float, least: float | None = None, most: float | None = None
    ) -> None:
        target = f"at least {least:g}" if least else f"at most {most:g}" if most else ""
        met = (least is None or value >= least) and (most is None or value <= most)
        self.rows.append(
            (measure, float(f"{value:.3g}"), target, target and ("met" if met else "MISSED"))
        )
        print(f"{measure:64}{self.rows[-1][1]:>8g}  {target:17}{self.rows[-1][3]}", flush=True)

    def finish(self) -> None:
        """Save the table if asked to, and exit with an error if a target was missed."""
        table = pd.DataFrame(self.rows, columns=["measure", "value", "target", "verdict"])
        if "--save" in sys.argv:
            table.to_csv(
                Path(__file__).parents[1] / "results" / f"bench-{self.name}.csv", index=False
            )
        sys.exit("A target was missed." if (table.verdict == "MISSED").any() else 0)
