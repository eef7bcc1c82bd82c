"""CNF to d-DNNF, CNF to OBDD, and counting without a circuit."""

__all__: list[str] = []
