"""The gate engine: OBDDs built gate by gate, one for each module, with no helper variables."""

__all__: list[str] = []
