"""Fetching and reading the public data sets."""
