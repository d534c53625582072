import subprocess
import sys
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[2]
LISTED = tomllib.loads(Path(__file__).with_name("faults.toml").read_text(encoding="utf-8"))


def test_every_fault_still_applies_to_the_rtl():
    assert len(LISTED["fault"]) >= 25
    for fault in LISTED["fault"]:
        source = (ROOT / "rtl" / fault["file"]).read_text(encoding="utf-8")
        assert source.count(fault["old"]) == 1, fault["name"]
        assert fault["tests"] in LISTED["groups"]


def test_every_group_names_tests_that_exist():
    command = [sys.executable, "-m", "pytest", "--collect-only", "-q", *LISTED["groups"].values()]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
