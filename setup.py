"""Builds each .pyx kernel as a C++ extension. Everything else is in pyproject.toml."""

import os
import platform
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

FLAGS = ["-std=c++17", "-O2", "-g0"]
if platform.machine() == "x86_64" and platform.system() == "Linux":
    FLAGS.append("-mpopcnt")

# fuzz/run builds with sanitizers through this.
EXTRA_FLAGS = os.environ.get("KCOMP_EXTRA_FLAGS", "").split()

DIRECTIVES = {
    "language_level": 3,
    "auto_pickle": False,
    "boundscheck": False,
    "wraparound": False,
    "cdivision": True,
}

HEADERS = [str(header) for header in Path("kcomp").glob("*.hpp")]

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [str(source)],
        include_dirs=["kcomp"],
        depends=HEADERS,
        extra_compile_args=FLAGS + EXTRA_FLAGS,
        language="c++",
    )
    for source in sorted(Path("kcomp").rglob("*.pyx"))
]


class BuildBesideSources(build_ext):
    """Python imports from the current folder first, so a checkout needs the kernels too, however installed."""

    def run(self):
        super().run()
        if not self.inplace:
            self.copy_extensions_to_source()


setup(
    cmdclass={"build_ext": BuildBesideSources},
    ext_modules=cythonize(kernels, build_dir="build/cython", compiler_directives=DIRECTIVES),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
