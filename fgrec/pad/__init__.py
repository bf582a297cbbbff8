"""The writing pad and its HTTP API."""
