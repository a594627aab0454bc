"""The experiments that the book reports."""
