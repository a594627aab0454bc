"""Reading and writing tables, diagrams and models."""
