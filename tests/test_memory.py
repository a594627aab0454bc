"""Under a cap on memory, a job gives its answer or is refused before it starts."""

import subprocess
import sys

import numpy as np
import pytest

from qupid import SeriesPersistence, compare
from qupid._inference import doubts

CAPPED = """
import resource, numpy as np, psutil
from qupid import SeriesPersistence, compare
rng = np.random.default_rng(0)
X = lambda count: rng.random((count, 5, 2)).cumsum(axis=2)
compare(X(20), np.arange(20) % 2)
cap = psutil.Process().memory_info().vms + int({})
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
"""


def capped(room, code):
    script = CAPPED.format(room) + code
    return subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's cap on memory")
@pytest.mark.parametrize(
    ("room", "code", "refusal"),
    [
        (4.5e9, "compare(X(10_000), np.arange(10_000) % 2, n_resamples=99)", None),
        (2e9, "compare(X(10_000), np.arange(10_000) % 2)", "a random part"),
        (5e9, "compare(X(1000), np.arange(1000) % 2, n_resamples=10**7)", "Lower n_resamples"),
        (5e9, "SeriesPersistence(scales='auto').transform([rng.random(4 * 10**7)])", "windows"),
        (1e9, "SeriesPersistence(scales='auto').transform([rng.random(3 * 10**6)])", None),
    ],
)
def test_an_answer_or_a_refusal(room, code, refusal):
    done = capped(room, code)
    if refusal is None:
        assert done.returncode == 0, done.stderr
    else:
        last = done.stderr.splitlines()[-1]
        assert last.startswith("ValueError") and "GB of memory" in last and refusal in last


def test_the_advice_on_permutations_works(monkeypatch):
    monkeypatch.setattr(doubts, "memory", lambda: 2e7)
    X, y = np.random.default_rng(0).random((40, 5, 2)).cumsum(axis=2), np.arange(40) % 2
    with pytest.raises(ValueError, match="Lower n_resamples to") as error:
        compare(X, y, n_resamples=10**7)
    count = int(str(error.value).split()[-3].replace(",", ""))
    assert f"{count:,} times" in str(compare(X, y, n_resamples=count))


def test_a_long_smooth_series_is_not_taken_for_a_rough_one(monkeypatch):
    monkeypatch.setattr("qupid._persistence.cost.memory", lambda: 2.1e8)
    maker, steps = SeriesPersistence(), np.arange(2 * 10**6)
    assert len(maker.transform([np.sin(steps / 500)])[0]["valleys_d0"]) > 600
    with pytest.raises(ValueError, match="2,000,000 steps"):
        maker.transform([np.random.default_rng(0).random(len(steps))])
