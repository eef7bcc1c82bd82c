"""Programs that take the place of dsharp, c2d and d4. `kcomp shims` puts them on the PATH."""

__all__: list[str] = []
