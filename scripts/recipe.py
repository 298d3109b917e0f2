"""Render a released recipe, and run its build and tests without conda."""

from __future__ import annotations

import argparse
import hashlib
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path
from typing import Any
from urllib.parse import urlparse
from urllib.request import url2pathname

import jinja2
import yaml

PYPI_NAMES = {"python-isal": "isal"}
NOT_ON_PYPI = {"python", "libdeflate"}


def render(folder: Path) -> dict[str, Any]:
    template = jinja2.Template((folder / "meta.yaml").read_text(), undefined=jinja2.StrictUndefined)
    text = template.render(
        PYTHON="$PYTHON",
        compiler=lambda language: f"compiler_{language}",
        stdlib=lambda language: f"stdlib_{language}",
        pin_subpackage=lambda name, max_pin: f"{name} {max_pin}",
    )
    return yaml.safe_load(text)


def on_pypi(requirements: list[str]) -> list[str]:
    parts = (requirement.partition(" ") for requirement in requirements)
    return [
        PYPI_NAMES.get(name, name) + bound for name, _, bound in parts if name not in NOT_ON_PYPI
    ]


def _uv_pip(action: str, prefix: Path, packages: list[str]) -> None:
    subprocess.run(["uv", "pip", action, "-q", "--python", str(prefix), *packages], check=True)


def _shell(script: str, prefix: Path, folder: Path) -> None:
    environment = os.environ | {
        "PATH": os.pathsep.join([str(prefix / "bin"), os.defpath]),
        "PREFIX": str(prefix),
        "PYTHON": str(prefix / "bin" / "python"),
        "PIP_NO_INDEX": "1",  # as under conda-build
    }
    subprocess.run(["bash", "-ec", script], cwd=folder, env=environment, check=True)


def _unpack(source: dict[str, str], folder: Path) -> Path:
    url = urlparse(source["url"])
    if url.scheme != "file":
        sys.exit(f"the source is {source['url']}; release to a file:// URL for this check")
    sdist = Path(url2pathname(url.path))
    if hashlib.sha256(sdist.read_bytes()).hexdigest() != source["sha256"]:
        sys.exit(f"{sdist} does not have the recipe's checksum")
    with tarfile.open(sdist) as archive:
        archive.extractall(folder, filter="data")
    (top,) = folder.iterdir()
    return top


def build_and_test(folder: Path, work: Path) -> None:
    recipe = render(folder)
    source = _unpack(recipe["source"], work / "source")
    prefix, tests = work / "prefix", work / "tests"
    host, run = (on_pypi(recipe["requirements"][stage]) for stage in ("host", "run"))

    subprocess.run(["uv", "venv", "-q", "--python", sys.executable, str(prefix)], check=True)
    _uv_pip("install", prefix, host)
    _shell(recipe["build"]["script"], prefix, source)

    # The tests get neither the build tools nor the source, apart from the files they ask for.
    _uv_pip("uninstall", prefix, [requirement.partition(">")[0] for requirement in host])
    _uv_pip("install", prefix, run)
    for name in recipe["test"]["source_files"]:
        shutil.copytree(source / name, tests / name)
    shutil.rmtree(source)
    imports = (f"python -c 'import {module}'" for module in recipe["test"]["imports"])
    for script in (*imports, *recipe["test"]["commands"], (folder / "run_test.sh").read_text()):
        _shell(script, prefix, tests)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", type=Path, help="the folder that release.py wrote")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as work:
        build_and_test(args.recipe, Path(work))


if __name__ == "__main__":
    main()
