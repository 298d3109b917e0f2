"""Fill in a Galaxy form and run its command in a shell, up to the start of the executable."""

import os
import subprocess
from pathlib import Path
from types import SimpleNamespace

from galaxy.util import sanitize_text
from galaxy.util.template import fill_template
from galaxy.util.xml_macros import load

TOOLS = Path(__file__).resolve().parents[1] / "galaxy" / "tools"


class Value:
    """Prints as `text`, like the wrappers that Galaxy hands to a template."""

    def __init__(self, text, truth=True, **attributes):
        self.text, self.truth = text, truth
        self.__dict__.update(attributes)

    def __str__(self):
        return self.text

    def __bool__(self):
        return self.truth


def name_of(element):
    return element.get("name") or element.get("argument").lstrip("-").replace("-", "_")


def choices(select):
    return [option.get("value") for option in select.findall("option")]


def _filled(param, entry, dataset_name):
    """What the template sees of a field; an entry of None leaves it as the form opens."""
    kind, optional = param.get("type"), param.get("optional") == "true"
    if kind == "data":
        if optional and entry is None:
            return Value("None", truth=False)
        path = entry or f"/galaxy files/{name_of(param)}.dat"
        dataset = Value(path, element_identifier=dataset_name, name=dataset_name)
        return [dataset, dataset] if param.get("multiple") == "true" else dataset
    if kind == "boolean":
        state = "true" if entry else param.get("checked")
        return Value(param.get(f"{state}value", state), truth=state == "true")
    if param.find("options") is not None:
        return Value("build", fields=SimpleNamespace(path="/galaxy files/build.fa"))
    if kind == "select":
        return param.find("option[@selected='true']").get("value") if entry is None else entry
    if kind == "text":
        return (entry or "") if param.find("sanitizer") is not None else sanitize_text(entry or "")
    # Galaxy does not run a form until a required number is there.
    return entry or param.get("value") or ("" if optional else param.get("min"))


def _values(parent, entries, dataset_name):
    values = {}
    for element in parent:
        if element.tag == "param":
            values[name_of(element)] = _filled(element, entries.get(element), dataset_name)
        elif element.tag in ("section", "conditional"):
            group = _values(element, entries, dataset_name)
            if element.tag == "conditional":
                (chosen,) = group.values()
                group |= _values(element.find(f"when[@value='{chosen}']"), entries, dataset_name)
            values[element.get("name")] = SimpleNamespace(**group)
    return values


class Form:
    def __init__(self, executable, folder):
        self.executable, self.folder, self.jobs = executable, folder, 0
        self.tool = load(str(TOOLS / f"{executable.replace('-', '_')}.xml")).getroot()
        self.params = self.tool.findall("inputs//param")
        (folder / "bin").mkdir(parents=True)
        for name, body in ((executable, 'printf "%s\\0" "$@"'), ("python3", ""), ("grep", "")):
            (folder / "bin" / name).write_text(f"#!/bin/sh\n{body}\n")
            (folder / "bin" / name).chmod(0o755)

    def arguments(self, param=None, entry=None, dataset_name="sample", **environment):
        """The executable's arguments once `param` is brought into view and given `entry`."""
        entries = {param: entry}
        for when in () if param is None else param.iterancestors("when"):
            entries[when.getparent().find("param")] = when.get("value")
        values = _values(self.tool.find("inputs"), entries, dataset_name)
        values["__tool_directory__"] = str(TOOLS)
        for variable in self.tool.iterfind("environment_variables/environment_variable"):
            environment[variable.get("name")] = fill_template(variable.text, values)
        lines = fill_template(self.tool.findtext("command"), values).splitlines()
        self.jobs += 1
        self.job = self.folder / f"job{self.jobs}"
        self.job.mkdir()
        done = subprocess.run(
            ["bash", "-e", "-c", " ".join(line.strip() for line in lines)],
            cwd=self.job,
            env={"PATH": f"{self.folder / 'bin'}{os.pathsep}{os.environ['PATH']}", **environment},
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout.split("\0")[:-1]
