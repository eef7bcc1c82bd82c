"""The top-down engine: its kernels and cache, the choice of a dtree, threads, cubes and bounds."""
