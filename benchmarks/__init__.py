"""Side-by-side runs against peers. Each module with a `main` runs as `python -m benchmarks.NAME`."""
