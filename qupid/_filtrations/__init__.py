"""From a point of a diagram to the hole behind it."""
