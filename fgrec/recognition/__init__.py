"""The steps from an ink to its forest of readings."""
