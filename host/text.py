"""Text for people: tables, and users' names made safe for a terminal."""

from collections.abc import Collection, Mapping, Sequence


def printable(text: str) -> str:
    """Users' text with its control characters spelled out, so that a terminal only shows it."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table(rows: Sequence[Mapping[str, object]], left: Collection[str] = ()) -> str:
    """Rows with the same keys under a heading. The first column and those in `left` align left."""
    from tabulate import tabulate

    heading = [printable(key) for key in rows[0]]
    cells = [["-" if v is None else printable(str(v)) for v in row.values()] for row in rows]
    sides = ["left" if n == 0 or key in left else "right" for n, key in enumerate(rows[0])]
    return tabulate(cells, heading, "plain", colalign=sides, disable_numparse=True)
