"""Simulated studies, in which we know what there is to find."""
