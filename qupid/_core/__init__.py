"""Checks, conversions and the tuned loops behind the public modules."""
