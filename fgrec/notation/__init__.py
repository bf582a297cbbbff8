"""Layout trees to and from LaTeX, MathML and label graphs."""
