"""constraints.txt, against pyproject.toml."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement

PROJECT = Path(__file__).parents[1]
METADATA = tomllib.loads((PROJECT / "pyproject.toml").read_text("utf-8"))["project"]
PYTHONS = re.findall(r"Python :: (3\.\d+)", " ".join(METADATA["classifiers"]))
LINES = [line for line in (PROJECT / "constraints.txt").read_text().splitlines() if not line.startswith("#")]


@pytest.fixture(scope="module")
def requirements():
    commands = (
        [sys.executable, PROJECT / "config" / "requirements.py", name]
        for name in ("run", "build", *METADATA["optional-dependencies"])
    )
    return [Requirement(line) for each in commands for line in subprocess.check_output(each, text=True).splitlines()]


def test_every_line_is_an_exact_version_and_none_names_an_index():
    assert [line for line in LINES if not re.fullmatch(r"[\w.-]+==[\w.]+( ; [^/]+)?", line)] == []


@pytest.mark.parametrize("python", PYTHONS)
def test_each_requirement_has_one_version_within_its_range(python, requirements):
    machine = {"python_version": python, "python_full_version": f"{python}.0"}
    pins = [pin for pin in map(Requirement, LINES) if not pin.marker or pin.marker.evaluate(machine)]
    assert len(requirements) > len(METADATA["dependencies"])
    for wanted in requirements:
        versions = [exact.version for pin in pins if pin.name == wanted.name.lower() for exact in pin.specifier]
        assert len(versions) == 1 and wanted.specifier.contains(versions[0], prereleases=True), (
            f"{wanted} has {versions}. Run `make constraints`."
        )


def test_the_oldest_python_is_the_one_that_is_required():
    assert METADATA["requires-python"] == f">={PYTHONS[0]}"
