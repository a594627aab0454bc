"""From data to diagrams."""
