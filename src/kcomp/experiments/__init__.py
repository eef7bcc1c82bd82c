"""The runner, tables and plots that compare representations."""

__all__: list[str] = []
