"""Compiled forms as differentiable functions, for PyTorch and JAX."""

__all__: list[str] = []
