"""Builds each .pyx kernel as a C++ extension. Everything else is in pyproject.toml."""

import atexit
import os
import platform
import shutil
import subprocess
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
# Code that runs once, or that calls Python, is not worth the time that its shortcuts take to compile.
FLAGS += ['-DCYTHON_SMALL_CODE=__attribute__((cold, optimize("O0")))', "-DCYTHON_UNPACK_METHODS=0"]
FLAGS += os.environ.get("KCOMP_EXTRA_FLAGS", "").split()  # fuzz/run adds the sanitizers

DIRECTIVES = {"language_level": 3, "auto_pickle": False, "boundscheck": DEBUG, "wraparound": False, "cdivision": True}
DIRECTIVES["binding"] = False  # plain functions, which are quicker to build and to import

SOURCE = Path("src")
HEADERS = SOURCE / "kcomp" / "base"

kernels = [
    Extension(
        ".".join(source.relative_to(SOURCE).with_suffix("").parts),
        [str(source)],
        include_dirs=[str(HEADERS)],
        depends=[str(header) for header in HEADERS.glob("*.hpp")],
        language="c++",
    )
    for source in sorted(SOURCE.rglob("*.pyx"))
]


class BuildKernels(build_ext):
    """Translates the kernels only when they are built, and not for each question about the package."""

    def run(self):
        translated = cythonize(
            self.extensions,
            build_dir=self.build_temp,
            include_path=[str(SOURCE)],
            compiler_directives=DIRECTIVES,
            nthreads=os.cpu_count(),
        )
        for kernel, translation in zip(self.extensions, translated, strict=True):
            kernel.sources = translation.sources
        super().run()

    def build_extensions(self):
        """Precompiles the common headers. A compiler that cannot use the result reads them as they are."""
        prelude = shutil.copy(HEADERS / "prelude.hpp", self.build_temp)
        command = [*getattr(self.compiler, "compiler_so_cxx", self.compiler.compiler_so), *FLAGS]
        command += [f"-I{folder}" for folder in self.compiler.include_dirs]
        subprocess.run([*command, "-x", "c++-header", prelude, "-o", f"{prelude}.gch"], check=False)
        for kernel in self.extensions:
            kernel.extra_compile_args = [*FLAGS, "-include", prelude]
        super().build_extensions()


options = {"build_ext": {"parallel": os.cpu_count()}}
if "--inplace" in sys.argv:
    # Kept, so that the next build compiles only what changed.
    options["build"] = {"build_base": "build/debug" if DEBUG else "build/release"}
elif "sdist" not in sys.argv:
    scratch = tempfile.mkdtemp(prefix="kcomp-build-")
    atexit.register(shutil.rmtree, scratch, ignore_errors=True)
    options |= {"build": {"build_base": scratch}, "egg_info": {"egg_base": scratch}}

if __name__ == "__main__":  # the processes that translate may import this file
    setup(cmdclass={"build_ext": BuildKernels}, ext_modules=kernels, options=options)
