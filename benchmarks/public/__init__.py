"""Public logs, recorded by other people: where they are, and how each becomes a CSV log."""
