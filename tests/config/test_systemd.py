"""config/hashprint.service, and the command that goes with it."""

import getpass
import os
import re
import subprocess
from pathlib import Path

import pytest

from tests.support.programs import require
from tests.support.terminal import COMMAND

CONFIG = Path(__file__).parents[2] / "config"
UNIT = (CONFIG / "hashprint.service").read_text()
PROGRAM = "/opt/hashprint/bin/hashprint"


def unit_values(key):
    return " ".join(re.findall(rf"^{key}=(.*)", UNIT, re.MULTILINE)).split()


def run_in_a_shell(arguments, user, replacements):
    """The output of config/hashprint.sh, for a service with this user and these paths."""
    script = (CONFIG / "hashprint.sh").read_text()
    for old, new in ({f"user={unit_values('User')[0]}\n": f"user={user}\n"} | replacements).items():
        assert old in script
        script = script.replace(old, str(new))
    run = subprocess.run(["sh", "-c", script, "hashprint", *arguments], capture_output=True, text=True, cwd="/")
    assert run.returncode == 0, run.stderr
    return run.stdout


def test_the_unit_passes_systemds_check(tmp_path):
    (unit := tmp_path / "hashprint.service").write_text(UNIT.replace(PROGRAM, COMMAND))
    check = subprocess.run([require("systemd-analyze"), "verify", unit], capture_output=True)
    assert check.returncode == 0 and b"hashprint.service" not in check.stderr


def test_the_data_folder_is_where_every_release_has_had_it():
    assert "HASHPRINT_DATA=/var/lib/hashprint" in unit_values("Environment")
    assert unit_values("StateDirectory") == ["hashprint"]


@pytest.mark.parametrize("user", [getpass.getuser(), "nobody"])
def test_a_shell_gets_the_services_user_umask_and_settings(user):
    if user != getpass.getuser() and os.geteuid() != 0:
        pytest.skip("only root can become another user without a password")
    shown = run_in_a_shell(["-c", "id -un; umask; env"], user, {unit_values("ExecStart")[0]: "sh"}).splitlines()
    assert shown[:2] == [user, *unit_values("UMask")]
    in_unit = {line for line in unit_values("Environment") if line.startswith("HASHPRINT_")}
    assert in_unit and in_unit <= set(shown)


def test_index_in_a_shell_updates_the_services_index(tmp_path, own_data):
    (settings := tmp_path / "hashprint.toml").write_text("data = 'elsewhere'")  # the unit's variable wins over this
    paths = {PROGRAM: COMMAND, "/etc/hashprint/hashprint.toml": settings, "/var/lib/hashprint": own_data}
    assert '"tracks": 8, "added": 0' in run_in_a_shell(["index", "--json"], getpass.getuser(), paths)
