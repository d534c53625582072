"""When things happen in the core, to the clock.

A step is one pass of the rows through the lanes. Its sums then go through the modulation, and come
back as the kicks of the step `lag` later, so that `lag` steps share the loop.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ..formats import index_bits
from ..maths.draws import CLOSING_ROUNDS, WARM_UP_ROUNDS
from ..spec import CoreSpec

MIN_SPACING = 4
"""Clocks from reading a phase until its successor can be read."""

MAX_LAG = 15

TERM_LATENCY = 12
"""Clocks from issuing a term to the modulation's multiplier until its result is stored."""

JUDGE_LATENCY = 3
"""Clocks from a step's overlaps until the core is idle, if that step ends the run."""


def signed_sum_latency(terms: int) -> int:
    """Clocks from the paired terms to Σ ±x: one to select, then an adder tree."""
    return 1 + index_bits(-(-terms // 2))


@dataclass(frozen=True)
class Stages:
    """The clock at which a row reaches each stage, counted from its issue."""

    load: int
    """The modulation hands its results to the lanes."""
    kick: int
    write: int
    sine: int
    readout: int
    accumulated: int
    """The accumulators include the row."""
    verdict: int
    """The sequencer has judged the step whose last row this is."""

    @cached_property
    def counted(self) -> int:
        """The overlaps include the row."""
        return self.verdict - JUDGE_LATENCY

    @classmethod
    def of(cls, spec: CoreSpec) -> "Stages":
        """The stages of a core."""
        field_latency = max(3, signed_sum_latency(spec.slots) + 1)
        field = max(6, 2 + field_latency)
        kick = spec.relay_clocks + field + 2
        write = kick + 2
        return cls(
            load=field - field_latency - 1,
            kick=kick,
            write=write,
            sine=write + 1,
            readout=write + 2,
            accumulated=write + 3 + signed_sum_latency(spec.lanes),
            verdict=write + 7 + index_bits(spec.lanes),
        )


@dataclass(frozen=True)
class _Passes:
    """A job's pixels on their way through a core's lanes."""

    spec: CoreSpec
    pixels: int

    @cached_property
    def _stages(self) -> Stages:
        return Stages.of(self.spec)

    @cached_property
    def rows(self) -> int:
        """Rows in a pass."""
        return self.spec.rows(self.pixels)


@dataclass(frozen=True)
class Schedule(_Passes):
    """The timetable of one job. Clock 0 is the first on which the core is busy."""

    patterns: int
    is_global: bool
    weighted: bool
    lag: int

    @cached_property
    def terms(self) -> int:
        """Clocks for which a step occupies the modulation's multiplier."""
        terms = self.patterns**2 if self.weighted else self.patterns
        if self.weighted and self.is_global:
            terms += TERM_LATENCY + self.patterns
        return (terms + 1) * self.spec.networks_per_modulation

    @cached_property
    def spacing(self) -> int:
        """Least clocks from one step to the next."""
        return max(self.rows, self.terms, MIN_SPACING)

    @cached_property
    def loop(self) -> int:
        """Clocks from a step's issue until the step that its kicks drive can be issued."""
        first_term = self.rows - 1 + self._stages.accumulated - 1
        return first_term + self.terms - 1 + TERM_LATENCY - self._stages.load

    @cached_property
    def round(self) -> int:
        """Clocks that `lag` steps take."""
        return max(self.loop, self.lag * self.spacing)

    @cached_property
    def is_safe(self) -> bool:
        """Whether no result and no phase is overwritten before it is used."""
        if self.lag <= 1 or not self.spec.overlapped:
            return self.lag == 1
        # The rings keep the angles of `lag` steps, and a step's phases until it is judged.
        in_ring = max(self.lag * self.rows, self.rows + self._stages.verdict - self._stages.write)
        # A step's results wait for its turn, while the next step's are being stored.
        waiting = self.round - self.loop
        return waiting + self.terms <= self.spacing and in_ring <= self.spec.ring_rows

    def issue(self, step: int) -> int:
        """The clock on which the first row of `step` is issued. Step 0 writes the cue."""
        rounds, position = divmod(step, self.lag)
        return 1 + rounds * self.round + position * self.spacing

    def cycles(self, steps: int) -> int:
        """Clocks for which the core is busy with a run that ends at step `steps`."""
        return self.issue(steps) + self.rows - 1 + self._stages.verdict


def best_schedule(
    spec: CoreSpec, pixels: int, patterns: int, is_global: bool, weighted: bool, max_lag: int
) -> Schedule:
    """The safe schedule with the fewest clocks a step; of equals, the one with the least lag."""
    candidates = (
        Schedule(spec, pixels, patterns, is_global, weighted, lag)
        for lag in range(1, min(max_lag, MAX_LAG) + 1)
    )
    return min((s for s in candidates if s.is_safe), key=lambda s: s.round / s.lag)


LOOKAHEAD = 4
"""Clocks by which a bank's weights are fetched ahead of its terms."""

SUMS_LATENCY = 7
"""Clocks from reading a slot's sums until its level counts towards the highest."""

HEAD_START = 1
"""Clocks by which the shortlist is known before the last level."""

NORMALISER_LATENCY = 7
"""Clocks that adding up the weights takes beyond one a place, and one a bit of their number."""


@dataclass(frozen=True)
class BankSchedule(_Passes):
    """The timetable of a job in banks. Steps do not overlap, but a step's passes do.

    A pass takes the rows through the lanes with one bank. Each bank has a pass that adds its kicks,
    and one that sums its overlaps; the last of the first kind is also the first of the second.
    Between two steps, the weights of all places are added up. That is the longest that a step can
    take, and a shortlist has some of it `saved`.
    """

    banks: int
    slots: int
    """Those in use: all, unless there is only one bank."""
    lag = 1
    is_safe = True

    @cached_property
    def terms(self) -> int:
        """Clocks for which a pass occupies the modulation's multiplier."""
        return (self.slots + 1) * self.spec.networks_per_modulation

    @cached_property
    def spacing(self) -> int:
        """Clocks from one pass to the next."""
        if self.spec.overlapped:
            return max(self.rows, self.terms, MIN_SPACING)
        return self.rows + self.terms + MIN_SPACING

    @cached_property
    def first_row(self) -> int:
        """Clocks from a step's beginning until its first row is issued."""
        return LOOKAHEAD + self.terms + TERM_LATENCY - self._stages.load

    def _judged(self, passes: int) -> int:
        """Clocks from a step's beginning until all its overlaps are known."""
        last_row = self.first_row + (passes - 1) * self.spacing + self.rows - 1
        return last_row + self._stages.counted + self.slots - 1 + SUMS_LATENCY

    def _adding(self, banks: int) -> int:
        """Clocks from a step's overlaps until the next begins, if so many banks have weight."""
        return banks * self.slots + index_bits(self.spec.places) + NORMALISER_LATENCY

    @cached_property
    def round(self) -> int:
        """Clocks that a step takes."""
        return self._adding(self.banks) + self._judged(2 * self.banks - 1)

    def saved(self, kicks: Any, sums: Any, alone: Any) -> Any:
        """The clocks saved by skipping so many banks' kicks and weights, and so many's sums.

        On `alone` steps no pattern was within the leader's reach, so nothing had to be added up.
        """
        skipped = kicks * (self.slots + self.spacing) + sums * self.spacing
        return skipped + alone * (self._adding(1) + HEAD_START)

    def issue(self, step: int) -> int:
        """The clock on which the last pass of `step` issues its first row, if none is skipped."""
        after = self.rows - 1 + self._stages.verdict + self.slots - 1 + SUMS_LATENCY
        return self.cycles(step) - after

    def cycles(self, steps: int) -> int:
        """Clocks for which the core is busy with a run that ends at step `steps`."""
        return 1 + self._judged(self.banks) + JUDGE_LATENCY + steps * self.round


def cue_pause(spec: CoreSpec) -> int:
    """Clocks that the next trial's draws wait, so that step 0 reads each row of the cue first."""
    first_row = BankSchedule(spec, 1, 1, spec.slots).first_row if spec.banks else 0
    return max(1, first_row + Stages.of(spec).kick - WARM_UP_ROUNDS)


def trial_cycles(spec: CoreSpec, pixels: int, run: Any) -> Any:
    """Clocks that a trial takes, if its `run` takes so many. That may be an array.

    The next cue is drawn beside the run, and the outcome is counted when both have ended.
    """
    drawing = WARM_UP_ROUNDS + cue_pause(spec) + 7 + pixels
    return np.maximum(run, drawing) + CLOSING_ROUNDS + 4
