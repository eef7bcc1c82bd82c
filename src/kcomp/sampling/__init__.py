"""Circuits over a formula's support, which count, list and sample its models."""

__all__: list[str] = []
