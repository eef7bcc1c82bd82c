"""Builds each .pyx kernel as a C++ extension. Everything else is in pyproject.toml."""

import atexit
import os
import platform
import shutil
import sys
import tempfile
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# A debug build asserts the kernels' invariants, and checks the bounds of every array.
DEBUG = os.environ.get("KCOMP_DEBUG") == "1"

FLAGS = ["-std=c++17", "-g0"]
FLAGS += ["-O1", "-UNDEBUG", "-D_GLIBCXX_ASSERTIONS"] if DEBUG else ["-O2", "-DNDEBUG", "-DCYTHON_WITHOUT_ASSERTIONS"]
if platform.machine() == "x86_64" and platform.system() == "Linux":
    FLAGS.append("-mpopcnt")
FLAGS += os.environ.get("KCOMP_EXTRA_FLAGS", "").split()  # fuzz/run adds the sanitizers

DIRECTIVES = {"language_level": 3, "auto_pickle": False, "boundscheck": DEBUG, "wraparound": False, "cdivision": True}

SOURCE = Path("src")
HEADERS = SOURCE / "kcomp" / "base"

kernels = [
    Extension(
        ".".join(source.relative_to(SOURCE).with_suffix("").parts),
        [str(source)],
        include_dirs=[str(HEADERS)],
        depends=[str(header) for header in HEADERS.glob("*.hpp")],
        extra_compile_args=FLAGS,
        language="c++",
    )
    for source in sorted(SOURCE.rglob("*.pyx"))
]


class BuildKernels(build_ext):
    """Translates the kernels only when they are built, and not for each question about the package."""

    def run(self):
        translated = cythonize(
            self.extensions, build_dir=self.build_temp, include_path=[str(SOURCE)], compiler_directives=DIRECTIVES
        )
        for kernel, translation in zip(self.extensions, translated, strict=True):
            kernel.sources = translation.sources
        super().run()


options = {"build_ext": {"parallel": os.cpu_count()}}
if "--inplace" in sys.argv:
    # Kept, so that the next build compiles only what changed.
    options["build"] = {"build_base": "build/debug" if DEBUG else "build/release"}
elif "sdist" not in sys.argv:
    scratch = tempfile.mkdtemp(prefix="kcomp-build-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    options |= {"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}}

setup(cmdclass={"build_ext": BuildKernels}, ext_modules=kernels, options=options)
