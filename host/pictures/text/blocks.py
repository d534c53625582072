"""A text file, cut into pictures at its blank lines and name lines."""

import re
import unicodedata
import warnings
from collections.abc import Container, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from numpy.typing import NDArray

from ....support.errors import InputError
from ..layout.grid import Grid
from ..limits import MAX_CELLS, MAX_ROWS
from ..names import unquote

SEPARATORS = ";\t|,"
PADDING = SEPARATORS + " "
# `numpy.savetxt` writes its header with the first. No row of pixels has a word after any.
_COMMENT = re.compile(r"(#|//|%)\s+[^\W\d_]{2}")
# A spreadsheet's empty row, or the fence around a picture pasted from Markdown.
_BLANK = re.compile(r'(?!"?;"? )[;,|"\s]*|```\w*')
# Most lines of most files are rows like this, which is none of the other kinds.
_PLAIN_ROW = re.compile(r"[#.?01]+")
_LABELLED = re.compile(r"[^\W\d_]{2}")
_SEPARATOR_HINT = re.compile(r'"?sep=.?"?', re.IGNORECASE)
# In a CSV with semicolons, a row whose first cell is empty looks like a name line.
_ROW_WITH_GAP = re.compile(r";[-+.,\d]*;[-+.,;\d]*|(;[^;\s]+){3,}")
# A quoted cell with line breaks in it stays on its row, where this stands for each break.
_QUOTED_CELL = re.compile(r'(?<![^\n,;\t])"(?:[^"]|""){0,500}"(?![^\n,;\t])')
_BREAK = "\v"


class NotPixels(InputError):
    """A line that cannot be read. The `fault` is the message without its advice."""

    def __init__(self, fault: str, advice: str = "") -> None:
        super().__init__(f"{fault}; {advice}" if advice else fault)
        self.fault = fault


@dataclass
class Block:
    """The lines of one picture or table. `heading` is its name line, if it has one."""

    file: str
    heading: str = ""
    rows: list[str] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)

    @cached_property
    def separator(self) -> str | None:
        """What parts the cells. One that every row has outranks one in some row's label."""
        rows = [row.strip() for row in self.rows]
        text = "".join(rows)
        found = [s for s in SEPARATORS if s in text]
        everywhere = [s for s in found if all(s in row for row in rows)]
        return next(iter(everywhere or found), None)

    def add_row(self, line: int, row: str) -> None:
        """Append a row, unless the block is full."""
        self.rows.append(row)
        self.lines.append(line)
        self.check_rows(MAX_ROWS)

    def place(self, index: int) -> str:
        """Where a row is, for a message."""
        return f"{self.file}, line {self.lines[index]}"

    def check_width(self, index: int, width: int, first: int) -> None:
        """Refuse a row that is not as long as the first."""
        if width != first:
            raise NotPixels(
                f"{self.place(index)}: this row has {width} pixels, but line {self.lines[0]} has "
                f"{first}",
                "make the rows equally long, or put a blank line between pictures",
            )

    def check_rows(self, most: int) -> None:
        """Refuse a block of more rows."""
        if len(self.rows) > most:
            raise InputError(
                f"{self.place(most)}: a block is limited to {most:,} rows; "
                "put a blank line between pictures"
            )

    def check_cells(self, width: int) -> None:
        """Refuse a block that has no pixels, or too many to decode."""
        if not 0 < width * len(self.rows) <= MAX_CELLS:
            raise InputError(f"{self.place(0)}: give 1 to {MAX_CELLS:,} pixels in one block")

    def grid(self, values: NDArray, **fields: Any) -> Grid:
        """The block with its values. Under a name line it is one picture, unless it has labels."""
        name = self._name()
        layout = "rows" if fields.get("labels") else "open" if name is None else "picture"
        fields |= {"layout": layout, "file": self.file, "lines": self.lines}
        return Grid(name, self.place(0), values, **fields)

    def _name(self) -> str | None:
        """A spreadsheet pads a name line with empty cells, and may quote it or its second cell."""
        heading = self.heading
        if heading.startswith('"') or self.separator is not None:
            heading = heading.rstrip(PADDING)
        if quoted := re.fullmatch(r'"(;.*?)"?|;"( .*)"', heading):
            heading = (quoted[1] or f";{quoted[2]}").replace('""', '"')
        name = heading[1:].strip()
        return unquote(name) if name else None


def bare(row: str) -> str:
    """A spreadsheet pads a short row with empty cells, and may quote every cell."""
    return row.replace('"', "").strip().rstrip(PADDING)


def split_blocks(
    text: str, file: str, skipped: Container[int] = (), width: int = 0, kept: Container[int] = ()
) -> Iterator[Block]:
    """The blocks of a text, whose `skipped` lines count as empty, and whose `kept` ones as rows.

    With a `width`, a line of that many spaces or empty cells is a row too.
    """
    block = Block(file)
    name_line = 0
    for number, row in _lines(text):
        if number in skipped:
            row = ""
        if _PLAIN_ROW.fullmatch(row):
            block.add_row(number, row)
            continue
        line = row.strip()
        blank = _BLANK.fullmatch(line) is not None and number not in kept
        heading = not blank and line.startswith((";", '";')) and not _ROW_WITH_GAP.fullmatch(line)
        if blank and width and "`" not in line:
            blank = len(row) + bool(row.strip(" ")) < width
        if block.rows and (blank or heading):
            yield block
            block = Block(file)
        if heading:
            # Of several such lines the last is the name, and the others are comments.
            block.heading, name_line = line, number
        elif not (blank or _COMMENT.match(line) or _SEPARATOR_HINT.fullmatch(line)):
            # This undoes full-width digits, hard spaces, and three dots turned into an ellipsis.
            plain = row.isascii() or _LABELLED.search(row)
            block.add_row(number, row if plain else unicodedata.normalize("NFKC", row))
    if block.rows:
        yield block
    elif block.heading:
        warnings.warn(
            f"{file}, line {name_line}: no picture follows this name; is the file complete?",
            stacklevel=2,
        )


def _lines(text: str) -> Iterator[tuple[int, str]]:
    if '"' in text:
        text = _QUOTED_CELL.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    number = 1
    for line in re.finditer("^.*", text, re.MULTILINE):
        yield number, line[0].replace(_BREAK, " ")
        number += 1 + line[0].count(_BREAK)
