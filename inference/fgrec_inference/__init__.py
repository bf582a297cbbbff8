"""Chart parsing over bit sets."""
