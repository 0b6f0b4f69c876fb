"""Prints a list of requirements from pyproject.toml, one to a line: `run`, `build`, or an extra's name.

With these, the Makefile installs libraries without compiling the kernels again.
"""

import sys
import tomllib
from pathlib import Path

_BUILDING_HNSWLIB = ["pybind11", "wheel"]

pyproject = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))
lists = {
    "run": pyproject["project"]["dependencies"],
    "build": pyproject["build-system"]["requires"] + _BUILDING_HNSWLIB,
    **pyproject["project"]["optional-dependencies"],
}
print(*lists[sys.argv[1]], sep="\n")
