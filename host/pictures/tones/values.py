"""What the numbers in a grid or an array mean."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....support.errors import InputError
from ..layout.grid import Grid
from ..options import Level, ReadOptions
from .threshold import Levels

_UNKNOWN_IN_PATTERN = (
    "only a cue may have unknown pixels ('?' or NaN); make this one ink or blank, "
    "or give the file as --cue"
)
_ZERO_AMONG_SIGNS = (
    "a 0 among -1 and 1 is an unknown pixel, which only a cue may have; "
    "use either 0 and 1, or -1 and 1"
)
_OUT_OF_RANGE = (
    "{:g} is neither ink nor blank; use 0 and 1, or -1 and 1, with no row or column numbers "
    "(give --labels if this column names the rows, or --threshold if the numbers are grey levels)"
)
_FRACTION = "{:g} lies between ink and blank; round it, or say where ink begins with --threshold"


@dataclass(frozen=True)
class GreyScale:
    """The meaning that a set of numbers share.

    They are either grey levels from `black` to `white`, or else amounts of ink: up to 1, from 0 or,
    if `signed`, from −1.
    """

    options: ReadOptions
    signed: bool = False
    black: float = 0.0
    white: float | None = None

    @classmethod
    def fit(cls, arrays: Iterable[NDArray], options: ReadOptions) -> "GreyScale":
        """Tell the meaning from the values."""
        values = np.concatenate([np.zeros(0, bool), *(array.ravel() for array in arrays)])
        values = values[np.isfinite(values)]
        low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 0.0)
        beyond, ones = (values > 1).sum(), ((values == 1) | (values < 0)).sum()
        # Noise on levels or amounts may reach below zero, but not as far as it reaches above.
        signed = low < 0 and (high <= 1 or low <= -high / 2)
        # A stray 2 or 11 among zeros and ones is a slip, not a very dark grey.
        stated = options.threshold is not None or options.ink != "auto" or options.words == "grey"
        meant = stated or beyond > ones or (low >= 0 and high >= 128)
        if signed or not 2 <= high < np.inf or not meant:
            return cls(options, signed)
        if high <= 255 and (high >= 128 or low == high or _is_level(options.threshold, high)):
            return cls(options, white=255)
        return cls(options, black=low if low < high else 0, white=high)

    @property
    def level_options(self) -> ReadOptions:
        """The options by which the levels of `grey` become pixels, where dark is ink."""
        high = self.white is not None and self.options.ink == "high"
        return replace(self.options, invert=self.options.invert != high)

    def for_cues(self, own: "GreyScale", *, tabled: bool) -> "GreyScale":
        """The scale of cues that alone would have the scale `own`, beside patterns on this one."""
        if self.white is None or own.signed:
            return own
        if own.white is None:
            # Beside a table of levels, a cue of 0 and 1 is such a row after thresholding.
            return GreyScale(own.options, white=1) if tabled else own
        # A damaged cue need not reach both ends of the patterns' range.
        alike = own.white <= 2 * self.white and (self.white <= 255 or own.white > 255)
        return self if alike and own.white != 255 else own

    def grey(self, grid: Grid, partial: bool) -> Levels:
        """A grid's levels from 0 (black) to 1 (white). Only a `partial` one may have unknowns."""
        # Arithmetic on a signalling NaN warns, so each NaN becomes the ordinary one.
        values = np.where(np.isnan(grid.values), np.nan, grid.values)
        values = values.astype(np.promote_types(values.dtype, np.float64), copy=False)
        unknown = np.isnan(values) | (self.signed & (values == 0))
        if not partial:
            _refuse(grid, np.isnan(values), _UNKNOWN_IN_PATTERN)
            _refuse(grid, unknown, _ZERO_AMONG_SIGNS)
        threshold = self.options.threshold
        exact = self.white is None and threshold is None
        _refuse(grid, np.abs(values) > (1 if exact else np.finfo(np.float32).max), _OUT_OF_RANGE)
        if self.white is not None:
            if threshold is None and self.options.ink == "auto" and not self.options.invert:
                raise InputError(
                    f"{grid.source}: these are grey levels, and either end may be ink; give "
                    f"--ink high if {self.white:g} is ink, as in MNIST, or --ink low if "
                    f"{self.black:g} is, as in a photo"
                )
            return np.clip((values - self.black) / (self.white - self.black), 0, 1).astype(float)
        amount = (values + 1) / 2 if self.signed else values
        if exact:
            _refuse(grid, ~unknown & (amount != 0) & (amount != 1), _FRACTION)
        return np.where(unknown, np.nan, ~((amount > (threshold or 0)) | (amount >= 1)))


def _is_level(threshold: float | None, highest: float) -> bool:
    """Whether a threshold names one of the data's levels, and not a share of their range."""
    if threshold is None or not 2 <= (level := round(255 * threshold)) <= highest:
        return False
    # 8 / 255 is a level too, but 51 / 255 is more likely meant as 0.2.
    return isinstance(threshold, Level) or (threshold == level / 255 and level % 51 != 0)


def _refuse(grid: Grid, where: NDArray[np.bool_], message: str) -> None:
    if np.count_nonzero(where):
        place, value = grid.first(where)
        raise InputError(f"{place}: {message.format(value)}")
