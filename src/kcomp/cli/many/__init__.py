"""One command on many files: `compile`, `count`, `info` or `verify`."""
