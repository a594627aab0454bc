"""Time aeon's MiniRocket on the sets in a pickle. It runs in aeon's own environment."""

import json
import pickle
import sys
from pathlib import Path
from time import perf_counter

from aeon.classification.convolution_based import MiniRocketClassifier


def main() -> None:
    sets = pickle.loads(Path(sys.argv[1]).read_bytes())
    for timed in (False, True):  # the first pass compiles
        start = perf_counter()
        scores = [
            MiniRocketClassifier(random_state=0).fit(X, y).score(test, truth)
            for X, test, y, truth in sets
        ]
        if timed:
            print(json.dumps([perf_counter() - start, scores]))


if __name__ == "__main__":
    main()
