"""Compile the kernels and write the man pages; pyproject.toml holds the rest."""

import os
import re
import sys
import tomllib
from importlib import import_module
from pathlib import Path
from typing import ClassVar

from setuptools import Command, Distribution, Extension, setup
from setuptools.command.build import build
from setuptools.command.build_ext import build_ext

SCRIPTS = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["scripts"]
PAGES = {name: f"build/man/{name}.1" for name in SCRIPTS}
# Cython's memory view code is most of each kernel, and is compiled only once when they share it.
SHARED = "pics_tools._cython_shared"
# Debug information slows the compiler. Whoever asks for it in CFLAGS gets it.
NO_DEBUG = [] if re.search(r"(^| )-g", os.environ.get("CFLAGS", "")) else ["-g0"]
# On ARM, compilers would otherwise fuse multiplications with additions, and round differently.
FLAGS = ["-O3", "-ffp-contract=off", *NO_DEBUG]


def build_jobs() -> int:
    """Conda sets CPU_COUNT. A login node has many cores, but they are not all ours."""
    return int(os.environ.get("CPU_COUNT") or min(os.cpu_count() or 1, 8))


class BuildKernels(build_ext):
    """Runs Cython here, not on import, so that the sdist and the metadata need no translation."""

    def run(self) -> None:
        from Cython.Build import cythonize

        self.parallel = self.parallel or build_jobs()
        translated = cythonize(
            self.extensions,
            build_dir="build",
            force=self.force,
            nthreads=self.parallel,
            shared_utility_qualified_name=SHARED,
        )
        by_name = {module.name: module for module in translated}
        for extension in self.extensions:
            module = by_name[extension.name]
            extension.sources, extension.depends = module.sources, module.depends
        super().run()


def mended(roff: str) -> str:
    """Keep lines that start with an apostrophe, and keep options fit to be copied."""
    roff = re.sub(r"(?m)^'", r"\\&'", roff)
    roff = re.sub(r"(?<!\\)-", r"\\-", roff)
    return roff.replace("\n.SH NAME", "\n.nh\n.ad l\n.SH NAME", 1)


class BuildManPages(Command):
    description = "write a man page for each executable"
    user_options: ClassVar[list[tuple[str, str, str]]] = []

    def initialize_options(self) -> None:
        pass

    def finalize_options(self) -> None:
        pass

    def run(self) -> None:
        from argparse_manpage.manpage import Manpage

        sys.path.insert(0, os.getcwd())
        for name, entry_point in SCRIPTS.items():
            parser = import_module(entry_point.partition(":")[0]).build_parser()
            page = Manpage(parser)
            page.source = f"{self.distribution.get_name()} {self.distribution.get_version()}"
            page.manual = "User Commands"
            page.description = parser.description.partition(". ")[0].rstrip(".")
            others = (f".BR {other} (1)" for other in SCRIPTS if other != name)
            page.add_section("see also", "=", ",\n".join(others))
            path = Path(PAGES[name])
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(mended(str(page)), "utf-8")


class Build(build):
    sub_commands: ClassVar = [("build_man", None), *build.sub_commands]


class WithData(Distribution):
    # An editable install asks by this name whether there are data files, such as the man pages.
    has_data = Distribution.has_data_files


kernels = [
    Extension(".".join(path.with_suffix("").parts), [str(path)], extra_compile_args=FLAGS)
    for path in sorted(Path("pics_tools").glob("**/_kernels/[a-z]*.py"))
]
setup(
    distclass=WithData,
    ext_modules=[*kernels, Extension(SHARED, [], extra_compile_args=FLAGS)],
    data_files=[("share/man/man1", list(PAGES.values()))],
    cmdclass={"build": Build, "build_ext": BuildKernels, "build_man": BuildManPages},
)
