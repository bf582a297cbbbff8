"""Features and classifiers behind the factors that use no neural network."""
