"""The manual, held against the product."""

import importlib
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from executables import TEST_DATA, rows

ROOT = TEST_DATA.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
TOOLS = [path.stem for path in sorted((ROOT / "pics_tools" / "cli").glob("[a-z]*.py"))]


def test_the_tutorial_runs_and_its_columns_are_documented(tmp_path):
    lines = (ROOT / "docs" / "tutorial.md").read_text().splitlines()
    script = "\n".join(line for line in lines if line.startswith("    "))
    (tmp_path / "test-data").symlink_to(TEST_DATA)
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    subprocess.run(
        ["bash", "-ec", script], cwd=tmp_path, env=os.environ | {"PATH": path}, check=True
    )
    assert (tmp_path / "tutorial" / "precise.narrowPeak").read_text().startswith("chr2\t")
    described = re.findall(r"`(\w+)`", (ROOT / "docs" / "tables.md").read_text())
    assert set(rows(tmp_path / "tutorial" / "events.tsv")[0]) <= set(described)


@pytest.mark.parametrize("tool", TOOLS)
def test_every_option_is_documented(tool):
    usage = importlib.import_module(f"pics_tools.cli.{tool}").build_parser().format_help()
    options = set(re.findall(r"(?m)^  (?:-\w[^,\n]*, )?(--[a-z-]+)", usage)) - {
        "--help",
        "--output",
    }
    described = {name for page in PAGES for name in re.findall("--[a-z-]+", page.read_text())}
    assert options
    assert options <= described


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    broken = []
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / (name or page.name)
        if not target.exists():
            broken.append(name)
        elif anchor:
            titles = re.findall(r"(?m)^#+ (.*)", target.read_text().lower())
            if anchor not in (re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles):
                broken.append(f"{name}#{anchor}")
    assert broken == []
