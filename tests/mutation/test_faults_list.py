import tomllib
from pathlib import Path


def test_every_fault_still_applies_to_the_rtl():
    here = Path(__file__).parent
    listed = tomllib.loads((here / "faults.toml").read_text(encoding="utf-8"))
    assert len(listed["fault"]) >= 25
    for fault in listed["fault"]:
        source = (here.parents[1] / "rtl" / fault["file"]).read_text(encoding="utf-8")
        assert source.count(fault["old"]) == 1, fault["name"]
        assert fault["tests"] in listed["groups"]
