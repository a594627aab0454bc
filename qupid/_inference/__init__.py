"""Permutation tests of diagrams: designs, statistics and regions."""
