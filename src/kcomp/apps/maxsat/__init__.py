"""Weighted partial MaxSAT: WCNF, the optimum, and a formula of all optima."""

__all__: list[str] = []
