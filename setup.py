"""Builds the kernels. Never with -march=native: they choose their instruction set at run time."""

import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

KERNELS = Path("cython_ext")

extensions = [
    Extension(
        f"cython_ext.{source.stem}",
        [str(source)],
        include_dirs=[str(KERNELS)],
        depends=[str(header) for header in sorted(KERNELS.glob("*.h"))],
        extra_compile_args=["/O2"] if sys.platform == "win32" else ["-O3", "-g0"],  # -g0 builds quicker
    )
    for source in sorted(KERNELS.glob("*.pyx"))
]
directives = {"language_level": 3, "boundscheck": False, "wraparound": False, "cdivision": True}
setup(
    ext_modules=cythonize(extensions, build_dir="build", compiler_directives=directives),
    options={"build_ext": {"parallel": os.cpu_count()}},
)
