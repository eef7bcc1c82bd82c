"""The search, its builders, the d-DNNF and OBDD drivers, and jobs."""

__all__: list[str] = []
