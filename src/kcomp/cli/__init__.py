"""The `kcomp` command: one module for each subcommand, with `configure` and `run`."""

__all__: list[str] = []
