"""Two-dimensional stochastic grammars."""
