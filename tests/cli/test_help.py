import pkgutil
import shlex
from importlib import import_module

import pytest

from pics_tools import cli

TOOLS = [found.name for found in pkgutil.iter_modules(cli.__path__) if found.name[0] != "_"]


def shown(tool, option, capsys):
    with pytest.raises(SystemExit) as ending:
        import_module(f"pics_tools.cli.{tool}").main([option])
    assert ending.value.code == 0
    return capsys.readouterr().out


@pytest.mark.parametrize("tool", TOOLS)
def test_short_help_fits_a_screen_and_long_help_has_everything(tool, capsys, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    short, long = (shown(tool, option, capsys) for option in ("-h", "--help"))
    lines = short.splitlines()
    assert len(lines) <= 45 and max(map(len, lines)) <= 80
    parser = import_module(f"pics_tools.cli.{tool}").build_parser()
    assert all(name in long for action in parser._actions for name in action.option_strings)
    name, *example = shlex.split(lines[lines.index("example:") + 1].partition(">")[0])
    assert name == parser.prog
    parser.parse_args(example)
    assert "--output" in short and "--version" not in short
