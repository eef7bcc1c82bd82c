"""The bottom-up engine: a formula's TDD, built one level at a time."""

__all__: list[str] = []
