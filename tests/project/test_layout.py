"""What the repository may hold. import-linter checks the direction of imports."""

import subprocess
from collections import defaultdict
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PACKAGE = ROOT / "pics_tools"


def test_no_two_modules_share_a_name():
    folders = defaultdict(set)
    for path in [*PACKAGE.rglob("[!_]*.py"), *PACKAGE.rglob("*.pxd"), *PACKAGE.rglob("_[!_]*.py")]:
        folders[path.stem].add(path.parent.relative_to(PACKAGE).as_posix())
    repeated = {name: found for name, found in folders.items() if len(found) > 1}
    assert {name: found for name, found in repeated.items() if found != {"cli", "steps"}} == {}


def test_no_leftovers_of_planemo_are_tracked():
    if not (ROOT / ".git").exists():
        pytest.skip("not a git checkout")
    command = ["git", "ls-files", "*plnmotmptestjob*", "*tool_test_output.*"]
    assert subprocess.check_output(command, cwd=ROOT, text=True) == ""
