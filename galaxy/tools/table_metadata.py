"""Tell Galaxy the columns of the tables that a job wrote: JSON OUTPUT=TABLE ...

They depend on the data (a control, a track, a user's own columns), so a wrapper cannot list them.
"""

import json
import sys
from pathlib import Path


def describe(table: str) -> dict[str, object]:
    with open(table, encoding="utf-8") as lines:
        titles = next(line for line in lines if not line.startswith("##"))
    names = titles.removeprefix("#").rstrip("\n").split("\t")
    metadata: dict[str, object] = {"column_names": names, "columns": len(names)}
    # Galaxy looks for these in the first line alone, which here is not the one with the titles.
    for name in ("chrom", "start", "end", "name", "strand"):
        if name in names:
            metadata[f"{name}Col"] = names.index(name) + 1
    return {"metadata": metadata}


if __name__ == "__main__":
    tables = dict(argument.split("=") for argument in sys.argv[2:])
    described = {output: describe(table) for output, table in tables.items()}
    Path(sys.argv[1]).write_text(json.dumps(described))
