import re
import tomllib

from places import ROOT


def test_kernels_import_only_downwards():
    """import-linter reads only Python files, so this holds the kernels to its contract."""
    (contract,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    depth = {name: level for level, line in enumerate(contract["layers"]) for name in line.split(" | ")}
    kernels = list((ROOT / "kcomp").glob("*/*.p[xy][dx]"))
    assert kernels
    for kernel in kernels:
        own = kernel.parent.name
        for used in re.findall(r"from kcomp\.([a-z]\w*)", kernel.read_text()):
            assert used == own or depth[used] > depth[own], (kernel, used)
