"""The diagrams and holes of an infinite crystal."""
