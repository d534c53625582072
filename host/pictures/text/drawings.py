"""Pictures drawn in two symbols, such as `#` and `.`, `X` and `O`, or `*` and the space."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ..layout.grid import Grid
from ..request import Request
from .blocks import PADDING, SEPARATORS, Block, NotPixels

# From the faintest to the boldest. Of a file's two symbols the later is ink, and any other is last.
_FAINT = ".·_-~░□◻⬜○0Ff"
_SYMBOLS = _FAINT + "oO+=*xXTt1%&$@#▒▓●■◼⬛█"
# What a `print` or an emoji keyboard leaves around the pixels.
_WRAPPING = str.maketrans("", "", "\"'[]\ufe0e\ufe0f")


def which_are_drawn(blocks: Sequence[Block]) -> list[bool]:
    """Whether each block is in symbols, whose meaning does not depend on the file's numbers."""
    return [True] * len(blocks) if _is_drawn_in_ones(blocks) else list(map(_is_drawn, blocks))


def _is_drawn(block: Block) -> bool:
    # A long table is told by its first rows.
    for rows in block.rows[:10], block.rows:
        symbols = set("".join(rows).translate(_WRAPPING)) - set(SEPARATORS + " ?")
        if sum(map(str.isdigit, symbols)) > 1:
            return False
    if any(map(str.isdigit, symbols)):
        return len(symbols) == 2 and len(symbols - set("0123456789+-−–.")) == 1
    return len(symbols - set(_SYMBOLS)) <= 1


def _is_drawn_in_ones(blocks: Sequence[Block]) -> bool:
    """Whether a file has 1 on dots, spaces or empty cells, and is no full grid of the number 1."""
    rows = [row for block in blocks for row in block.rows]
    if all(re.fullmatch(r"\s*[1.?]+\s*", row) for row in rows):
        return True
    if not all(re.fullmatch(r"[1?\s,;|]*", row) for row in rows):
        return False
    first, *others = {row.replace("?", "1").rstrip(PADDING) for row in rows}
    return bool(others) or not re.fullmatch(r"1(([,;|] ?|\s)1)+", first)


def width_on_spaces(blocks: Sequence[Block]) -> int | None:
    """The width of drawings that have one symbol, in which a line of spaces can be a row."""
    symbols: set[str] = set()
    width = 0
    for rows in map(_bare_rows, blocks):
        symbols |= set("".join(rows)) - set(" ?")
        if len(symbols) > 1:
            return None
        width = max(width, *(len(row.rstrip()) for row in rows))
    return width if symbols and symbols.isdisjoint(_FAINT) else None


def read_drawings(blocks: Sequence[Block]) -> list[Grid]:
    """The drawings of one file, which share their symbols. Ink is 1, and blank is 0."""
    drawings = [_bare_rows(block) for block in blocks]
    counts = Counter("".join(row for rows in drawings for row in rows))
    symbols = [symbol for symbol, _ in counts.most_common() if symbol not in " ?"]
    if len(symbols) > 2:
        for block, rows in zip(blocks, drawings, strict=True):
            _refuse_third_symbol(block, rows, *symbols[:3])
    boldest = max(symbols, key=lambda symbol: (_SYMBOLS + symbol).index(symbol), default=".")
    ink = boldest if len(symbols) == 2 or boldest not in _FAINT else ""
    ragged = any(len(set(map(len, rows))) > 1 for rows in drawings)
    spaces = len(symbols) == 1 and bool(ink) and (ragged or " " in counts)
    # Nobody draws a solid block of the number 1, but bars are common.
    solid = spaces and ink != "1" and not _has_gaps([row for rows in drawings for row in rows])
    grids = []
    for block, rows in zip(blocks, drawings, strict=True):
        rows = _padded(rows) if spaces else [row.replace(" ", "") for row in rows]
        for index, row in enumerate(rows):
            block.check_width(index, len(row), len(rows[0]))
        block.check_cells(len(rows[0]))
        cells = np.array(rows).view("U1").reshape(len(rows), -1)
        values = np.where(cells == "?", np.float32("nan"), cells == ink)
        grids.append(block.grid(values, group=None, trimmed=spaces, solid=solid))
    return grids


def on_common_canvas(grids: Sequence[Grid], request: Request) -> Iterator[Grid]:
    """The grids, with the drawings on spaces at one width, as nobody sees where their rows end.

    They take the shape that is wanted, if only trailing spaces stand in its way.
    """
    options, other = request.options, request.other
    wanted = other.shape if other and not other.flat and not options.size else None
    drawings = [grid.values for grid in grids if grid.trimmed]
    height, width = np.max([(0, 0), *(drawing.shape for drawing in drawings)], axis=0).tolist()
    if options.shape is not None and options.layout != "columns":
        across, down = options.shape
        inked = max((np.flatnonzero(d.any(axis=0)).max(initial=0) for d in drawings), default=0)
        wanted = height - height % down, max(inked // across + 1, width // across) * across
    if wanted and wanted[0] <= height:
        if not any(d[wanted[0] :].any() or d[:, wanted[1] :].any() for d in drawings):
            height, width = wanted
    for grid in grids:
        inside = grid.values[:, grid.values[0] != 0] if grid.solid else grid.values
        if grid.solid and (wanted is None or wanted[1] == inside.shape[1]):
            grid = replace(grid, values=inside)
        elif grid.trimmed:
            values = grid.values[:height, :width]
            grid = replace(grid, values=np.pad(values, [(0, 0), (0, width - values.shape[1])]))
        yield grid


def _bare_rows(block: Block) -> list[str]:
    """One character for each pixel, and a space for a spreadsheet's empty cell."""
    rows = "\n".join(block.rows).translate(_WRAPPING).split("\n")
    if (separator := block.separator) is None:
        return [row.rstrip("\t").expandtabs() for row in rows]
    if separator == "|":
        rows = [row.strip().removeprefix("|").removesuffix("|") for row in rows]
    cells = [row.split(separator) for row in rows]
    if all(len(cell.strip()) <= 1 for row in cells for cell in row) and any(c[1:] for c in cells):
        return ["".join(cell.strip() or " " for cell in row) for row in cells]
    return ["".join(row) for row in cells]


def _has_gaps(rows: Sequence[str]) -> bool:
    """Whether a drawing in one symbol is more than a solid rectangle, perhaps indented."""
    extents = {(len(row.rstrip()), len(row.strip())) for row in rows}
    return len(extents) > 1 or any(" " in row.strip() for row in rows)


def _padded(rows: list[str]) -> list[str]:
    """Editors drop spaces at the ends of lines, so these count only if the rows are even."""
    if len({len(row) for row in rows}) == 1:
        return rows
    width = max(len(row.rstrip()) for row in rows)
    return [row.rstrip().ljust(width) for row in rows]


def _refuse_third_symbol(block: Block, rows: list[str], first: str, second: str, odd: str) -> None:
    for index, row in enumerate(rows):
        if odd in row:
            column = row.replace(" ", "").index(odd) + 1
            raise NotPixels(
                f"{block.place(index)}, column {column}: {odd!r} is not a pixel, as the file is "
                f"drawn in {first!r} and {second!r}",
                "use two symbols, and '?' for unknown pixels",
            )
