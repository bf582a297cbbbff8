"""Forward passes over an array namespace: JAX trains the code that NumPy runs."""
