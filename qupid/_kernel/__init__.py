"""Pickles of version 0.1 look for this class here."""

from qupid._core.kernel_ridge import KernelClassifier

__all__ = ["KernelClassifier"]
