"""Ordinary columns beside diagrams, and what the diagrams add to them."""
