"""From diagrams to vectors."""
