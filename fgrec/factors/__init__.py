"""The factors of the model."""
