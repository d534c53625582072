"""Signals get the same names under every Python, so that a build gets the same placement."""

import ast
from pathlib import Path

ROOT = Path(__file__).parents[2]
NAMED_BY_THEIR_VARIABLE = {"Signal", "like", "counter", "read_port", "write_port"}


def unsteady_names(source):
    """Amaranth reads a name from the bytecode, where Python 3.13 joins two stores into one."""
    return [
        call.lineno
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Assign) and isinstance(node.value, ast.Tuple)
        for call in node.value.elts
        if isinstance(call, ast.Call)
        and ast.unparse(call.func).rpartition(".")[2] in NAMED_BY_THEIR_VARIABLE
        and "name" not in [keyword.arg for keyword in call.keywords]
    ]


def test_a_signal_that_shares_an_assignment_is_found():
    assert unsteady_names("a = Signal()\nb, c = 1, Signal()\nd, e = 1, Signal(name='e')") == [2]


def test_no_signal_shares_an_assignment():
    found = [
        f"{path.relative_to(ROOT)}:{line}"
        for folder in ("rtl", "boards", "standalone")
        for path in (ROOT / folder).rglob("*.py")
        for line in unsteady_names(path.read_text("utf-8"))
    ]
    assert found == []
