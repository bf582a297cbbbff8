"""The shipped grammar files."""
