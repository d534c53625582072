"""Grey levels as a file holds them, and the one way from there to ink and paper."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .options import ReadOptions
from .picture import INK, PAPER, UNKNOWN

Levels = NDArray[np.floating]

# A smaller difference between darkest and lightest is noise on a blank page.
MIN_CONTRAST = 0.1


@dataclass(frozen=True)
class Raster:
    """One picture of a file: grey from 0 (black) to 1 (white), and NaN where it is unknown.

    `name` is None if the file gives none. `doubt` says how an ambiguous file was read.
    """

    name: str | None
    source: str
    grey: Levels
    doubt: str = ""


def to_pixels(raster: Raster, options: ReadOptions) -> NDArray[np.int8]:
    """Scale, threshold and invert."""
    grey = raster.grey
    if options.size is not None and grey.shape != options.size[::-1]:
        grey = _resize(grey, options.size[::-1])
    known = ~np.isnan(grey)
    threshold = _midtone(grey[known]) if options.threshold is None else options.threshold
    ink = (grey < threshold) | (grey == 0)
    if _contrast(raster.grey[~np.isnan(raster.grey)]) > 0 and _contrast(1.0 * ink[known]) == 0:
        warnings.warn(
            f"{raster.source}: the picture comes out all one tone; "
            "try another --threshold or --size",
            stacklevel=2,
        )
    pixels = np.where(ink != options.invert, INK, PAPER)
    return np.where(known, pixels, UNKNOWN).astype(np.int8)


def _contrast(levels: Levels) -> float:
    return float(np.ptp(levels)) if levels.size else 0.0


def _midtone(levels: Levels) -> float:
    """Unlike a fixed 0.5, this keeps pale ink, and thin strokes that scaling has made pale."""
    if _contrast(levels) < MIN_CONTRAST:
        return 0.5
    return float(levels.min() + levels.max()) / 2


def _resize(grey: Levels, shape: tuple[int, ...]) -> Levels:
    """Average over each new pixel's area. It is unknown if most of that area is."""
    known = ~np.isnan(grey)
    total: Levels = np.where(known, grey, 0.0)
    share: Levels = 1.0 * known
    # Shrinking first keeps the intermediate array small.
    for axis in sorted((0, 1), key=lambda axis: shape[axis] / grey.shape[axis]):
        total, share = _average(total, shape[axis], axis), _average(share, shape[axis], axis)
    # Rounding makes equal areas compare equal, whatever the order of summation.
    mostly_known = share.round(6) >= 0.5
    return np.divide(total, share, out=np.full(shape, np.nan), where=mostly_known).round(6)


def _average(values: Levels, count: int, axis: int) -> Levels:
    """Means of `count` equal stretches along an axis, as differences of the running integral."""
    values = values.swapaxes(0, axis)
    edges = np.linspace(0, len(values), count + 1)
    cell = np.minimum(edges.astype(int), len(values) - 1)
    beyond = (cell + 1 - edges)[:, None] * values[cell]
    integral = values.cumsum(axis=0, dtype=np.float64)[cell] - beyond
    return (np.diff(integral, axis=0) * count / len(values)).swapaxes(0, axis)
