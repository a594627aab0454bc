"""Pickles of version 0.1 look for this class here."""

from qupid._core.legacy import KernelClassifier as KernelClassifier
