"""What the fitting scripts share: labelled clips, and files of weights."""

import csv
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any


def read_labels(table: Path) -> list[dict[str, str]]:
    """The rows of a table that a maker in benchmarks/ wrote: recording, track, condition, kind and sound."""
    with table.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def save_weights(path: Path, tables: Mapping[str, Mapping[str, float]]) -> None:
    """Puts new values into a TOML file of weights, and keeps its comments. `tables` are by their dotted names."""
    lines, weights = [], dict[str, Any]()
    for line in path.read_text("utf-8").splitlines():
        if heading := re.fullmatch(r"\[(.+?)\].*", line):
            weights = dict(tables.get(heading[1], {}))
        elif (found := re.fullmatch(r'("?([^"#=]+?)"? = )\S+(.*)', line)) and found[2] in weights:
            line = f"{found[1]}{round(weights[found[2]], 2) + 0.0}{found[3]}"
        lines.append(line)
    path.write_text("\n".join(lines) + "\n", "utf-8")
