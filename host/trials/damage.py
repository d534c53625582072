"""Damage to cues, from the generator with which a core damages the cues of its trials."""

import re
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral

import numpy as np

from ...golden_model.maths.draws import TrialGenerator
from ...support.errors import InputError
from ..pictures import Picture

SEEDS = 1 << 32
"""A core's seed has 32 bits."""


def parse_flips(flip: object, pixels: int) -> int:
    """The pixels to flip, from a count such as 6 or a share such as "10%"."""
    if not isinstance(flip, Integral | str):
        raise InputError(f'flip must be a whole number, or a share such as "10%", not {flip!r}')
    text = str(flip).strip()
    if re.fullmatch(r"[0-9]{1,9}", text) and int(text) <= pixels:
        return int(text)
    share = re.fullmatch(r"([0-9]{0,9}\.?[0-9]{1,9}) ?%", text)
    if share and float(share[1]) <= 100:
        return round(float(share[1]) * pixels / 100)
    raise InputError(f"--flip {flip}: give a count from 0 to {pixels}, or a share from 0% to 100%")


def damaged_cues(
    cues: np.ndarray, seed: int, flips: int, hidden: int = 0, first: int = 0
) -> np.ndarray:
    """A copy with `flips` of each row's known pixels inverted, and `hidden` others made unknown.

    Row n gets the flips of trial `first` + n.
    """
    cues = cues.copy()
    known = np.count_nonzero(cues, axis=1)
    for pixels in set(known.tolist()):
        (rows,) = np.nonzero(known == pixels)
        generator = TrialGenerator(seed % SEEDS, first + rows)
        flipped = generator.flips(pixels, flips)
        factors = np.where(flipped, -1, 1).astype(cues.dtype)
        if hidden:
            factors[~flipped] = ~generator.flips(pixels - flips, hidden).ravel()
        group = cues[rows]
        group[group != 0] *= factors.ravel()
        cues[rows] = group
    return cues


def damaged(
    pictures: Sequence[Picture], seed: int, flips: int, hidden: int = 0, first: int = 0
) -> list[Picture]:
    """`damaged_cues` for pictures of one size."""
    for picture in pictures:
        known = np.count_nonzero(picture.pixels)
        if flips + hidden > known:
            raise InputError(
                f"cannot damage {flips + hidden} pixels of the cue {picture.name!r}, which has "
                f"only {known} known ones"
            )
    cues = np.array([picture.pixels.ravel() for picture in pictures])
    cues = damaged_cues(cues, seed, flips, hidden, first)
    return [
        replace(picture, pixels=cue.reshape(picture.pixels.shape))
        for picture, cue in zip(pictures, cues, strict=True)
    ]
