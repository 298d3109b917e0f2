"""Compile every module in a `_kernels` package; pyproject.toml holds the rest."""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=["-O3"])
    for path in sorted(Path("pics_tools").glob("**/_kernels/[a-z]*.py"))
]
setup(ext_modules=cythonize(kernels, build_dir="build"))
