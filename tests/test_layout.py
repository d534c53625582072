"""Imports run one way, and every folder is in the package."""

import ast
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
MAY_IMPORT = {
    "golden_model": set(),
    "rtl": {"golden_model", "amaranth"},
    "boards": {"rtl", "golden_model", "amaranth"},
    "sim": {"boards", "rtl", "golden_model", "amaranth"},
    "host": {"sim", "boards", "rtl", "golden_model"},
}


def imported(path):
    package = path.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            inside = 0 < node.level <= len(package)
            yield package[0] if inside else node.module.split(".")[0]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_run_one_way(folder):
    names = {name for path in (ROOT / folder).rglob("*.py") for name in imported(path)}
    ours = names & {*MAY_IMPORT, "amaranth", "monaco_fpga"}
    assert folder in ours and ours - {folder} <= MAY_IMPORT[folder]


def test_every_folder_is_packaged():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    found = (path.parent.relative_to(ROOT) for f in MAY_IMPORT for path in (ROOT / f).rglob("*.py"))
    assert set(listed) == {".".join(("monaco_fpga", *path.parts)) for path in found}
