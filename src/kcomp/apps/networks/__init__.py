"""Bayesian and Markov networks: their readers, two ways to a circuit, and inference on it."""

__all__: list[str] = []
