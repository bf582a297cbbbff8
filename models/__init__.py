"""The shipped models, one to a folder."""
