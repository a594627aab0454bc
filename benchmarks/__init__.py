"""Speed and memory, as ratios in one run. See `make bench` and `make bench-scale`."""
