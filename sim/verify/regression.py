"""All that `monaco verify` runs: `cases`, the `sweeps`, and a case for each feature of a core."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from ...device.access import STOP, Write, write_register
from ...device.registers import ADDRESS, PAGE_BITS, REGISTERS, SETTINGS
from ...device.transfers import start_writes
from ...golden_model.exact.job import Job
from ...golden_model.exact.scaling import compile_job
from ...golden_model.exact.timing import MAX_LAG, MIN_SPACING, Schedule, best_schedule
from ...golden_model.exact.trials import TrialBatch
from ...golden_model.formats import LEVEL_BITS, MAX_SLOTS, index_bits
from ...golden_model.maths.draws import WORD
from ...golden_model.maths.network import Starts
from ...golden_model.maths.presets import build_network
from ...golden_model.spec import CoreSpec
from ...support.errors import InputError
from . import cases, flaw_cases, shortlist_cases
from . import memory_sweeps as sweeps
from .cases import Case, Trials, random_pictures, random_start, repeated_starts

Runs = Iterable[Case | Trials]
Maker = Callable[[CoreSpec, np.random.Generator], Runs]

_PIXELS = 45
"""More than a packed word, and no multiple of any usual number of lanes."""
_JUNK_WORDS = 4
_TABLES = "frequency", "pattern_low", "weight", "flags", "logarithm"


def _largest_sums(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """All phases on one peak, all patterns alike and W at its limit, so that nothing cancels.

    Network A stands just beside the peak, where its cosine lets a kick through.
    """
    job = sweeps.chaotic(spec, rng, spec.pixels, 1).with_settings(
        weighted=1,
        spacing=Schedule(spec, spec.pixels, spec.slots, False, True, 1).terms,
        offset=max(8, 256 >> spec.angle_bits),
        gain_shift=spec.sum_bits,
    )
    weights = np.full_like(job.weights, -(1 << spec.word_bits - 1))
    ink = np.ones_like(job.patterns)
    yield cases.on_a_peak(replace(job, patterns=ink, weights=weights), ink[0], quarter=1)


def _short_steps(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """Steps as close together as they can be, with later ones under way when the run ends."""
    sizes = (1, 1), (3, 16), (MIN_SPACING * spec.lanes, 1)
    for (size, times), steps in product(sizes, range(MAX_LAG, MAX_LAG + 4)):
        pixels = min(spec.pixels, size)
        schedule = best_schedule(spec, pixels, 1, False, False, MAX_LAG)
        job = sweeps.chaotic(spec, rng, pixels, steps)
        # Of a few undecided pixels under the strongest drive, the next step's match often differs.
        job = job.with_settings(patterns=1, lag=schedule.lag, spacing=schedule.terms, gain_shift=0)
        starts = repeated_starts(rng, np.zeros(pixels), times)
        yield Case(replace(job, patterns=job.patterns[:1]), starts)


def _cue_sizes(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """Cues with and without unknown pixels, which end before, at and after the end of a word."""
    for pixels in sorted({min(spec.pixels, size) for size in (1, WORD - 1, WORD, WORD + 1)}):
        cues = np.vstack([random_pictures(rng, 1, pixels), rng.integers(-1, 2, pixels)])
        yield Case(sweeps.chaotic(spec, rng, pixels, 2), random_start(rng, cues))


def _with_duplicates(job: Job, rng: np.random.Generator) -> Iterator[Case]:
    """Each choice that MATCH has to make between two places, upright and inverted."""
    for signs in (1, 1), (1, -1):
        patterns = job.patterns.copy()
        patterns[0], patterns[-1] = np.multiply.outer(signs, patterns[0])
        cues = np.array([patterns[0], -patterns[0], patterns[len(patterns) // 2]])
        yield Case(replace(job, patterns=patterns), random_start(rng, cues))


def _matches(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    job = sweeps.chaotic(spec, rng, min(spec.pixels, _PIXELS), 0)
    yield from _with_duplicates(job, rng)
    # Slots that are not in use hold blank pictures, which must match nothing.
    single = replace(job.with_settings(patterns=1), patterns=job.patterns[:1])
    yield Case(single, random_start(rng, np.outer([1, -1], np.ones(job.settings.pixels))))


def _fixed_steps(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """Runs that would end sooner, and each verdict at the end."""
    for name, steps in ("split-hebb", 90), ("spurious", 20), ("half-unknown", 1):
        case = cases.CORNERS[name](spec, rng)
        yield replace(case, job=case.job.with_settings(fixed=1, max_steps=steps))


def _junk(rng: np.random.Generator, address: int, words: int = _JUNK_WORDS) -> Write:
    return Write(address, rng.integers(1 << 32, size=words, dtype=np.uint32))


def _sensitive(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """Short runs which between them depend on the first words of every table."""
    yield next(sweeps.matrix(spec, rng))
    if spec.banks:
        job = sweeps.chaotic(spec, rng, pixels := min(spec.pixels, _JUNK_WORDS), 8)
        yield Case(sweeps.in_banks(job, rng, job.patterns), random_start(rng, np.ones(pixels)))


def _writes_while_busy(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """A run that only an abort ends, during which every register and table gets junk."""
    for case in _sensitive(spec, rng):
        harmless = (
            write_register("max_steps", 2**32 - 1),
            *start_writes(spec, case.start),
            _junk(rng, ADDRESS["pixels"], len(SETTINGS)),
            *(_junk(rng, ADDRESS[name]) for name in _TABLES),
            STOP,
            write_register("max_steps", case.job.settings.max_steps),
        )
        yield replace(case, harmless=harmless)


def _writes_beyond_tables(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """Junk where an incomplete address decoder would wrap round to a table's first words."""
    ends = {name: 1 << index_bits(max(1, REGISTERS[name].words(spec))) for name in _TABLES}
    harmless = [_junk(rng, ADDRESS[n] + end) for n, end in ends.items() if end < 1 << PAGE_BITS]
    if (columns := 1 << index_bits(spec.slots)) < MAX_SLOTS:
        harmless.append(_junk(rng, ADDRESS["weight"] + columns))
    for case in _sensitive(spec, rng):
        yield replace(case, harmless=tuple(harmless))


def _job(spec: CoreSpec, rng: np.random.Generator, count: int, rule: str) -> Job:
    """As many of `count` random pictures as fit, under the preset `fast`."""
    pixels = min(spec.pixels, _PIXELS)
    patterns = random_pictures(rng, min(count, spec.banked_capacity(pixels) or spec.slots), pixels)
    network = build_network(
        patterns, preset="fast", coupling="split", rule=rule, max_steps=100, core=spec
    )
    return compile_job(network, spec)


def _recalls(job: Job, rng: np.random.Generator) -> Case:
    """The last pattern with a tenth flipped, its inverse, and the first with half unknown."""
    first, last, index = job.patterns[0], job.patterns[-1], np.arange(job.settings.pixels)
    flipped = np.where(index % 10, last, -last)
    return Case(job, random_start(rng, np.array([flipped, -flipped, first * (index % 2)])))


def _dense(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """In one bank and in three; with a pattern forgotten, pixels undecided, and duplicates."""
    yield _recalls(_job(spec, rng, spec.slots, "dense"), rng)
    job = _job(spec, rng, 2 * spec.slots + 1, "dense")
    yield _recalls(job, rng)
    for steps in 0, 3:
        rest = sweeps.keeping(job.with_settings(max_steps=steps), job.places[:-1])
        yield Case(rest, random_start(rng, job.patterns[-1]))
    yield Case(job.with_settings(max_steps=0), random_start(rng, job.patterns[-1].clip(None, 0)))
    yield from _with_duplicates(job.with_settings(max_steps=0), rng)


def _stays(job: Job, rng: np.random.Generator) -> Iterator[Case]:
    """Short stays, one that begins unsettled at the step limit, and a jump to another pattern."""
    for stay in 1, 2, 9:
        yield _recalls(job.with_settings(stay=stay), rng)
    never_settled = job.with_settings(threshold=job.spec.amplitude, offset=40, stay=6, max_steps=1)
    yield Case(never_settled, random_start(rng, job.patterns[0]))
    # Two patterns differ in one pixel, which starts on the edge between them.
    patterns = job.patterns.copy()
    patterns[-1] = patterns[0]
    patterns[-1, 0] *= -1
    cues = np.tile(patterns[0], (8, 1))
    cues[:, 0] = 0
    twins = replace(job, patterns=patterns).with_settings(threshold=0, hold=1, stay=30)
    yield Case(twins, Starts(cues, rng.integers(1 << 32, size=len(cues), dtype=np.uint32)))


def _faint_weights(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    """One pattern leads the rest by each single bit of a level in turn, so none may be dropped."""
    job = sweeps.chaotic(spec, rng, min(spec.pixels, _PIXELS), 2)
    job = sweeps.in_banks(job, rng, job.patterns)
    assert job.banked
    for bit in range(LEVEL_BITS):
        levels = np.zeros_like(job.banked.logarithms)
        levels[-1] = 1 << bit
        yield Case(sweeps.with_banked(job, logarithms=levels), random_start(rng, job.patterns[0]))


def _many_hebb(spec: CoreSpec, rng: np.random.Generator) -> Iterator[Case]:
    yield _recalls(_job(spec, rng, spec.slots + 1, "hebb"), rng)


def _trials(job: Job, rng: np.random.Generator) -> Iterator[Trials]:
    """No damage, a little and all, each way to fail, and the most pixels."""
    pixels, count = job.settings.pixels, len(job.patterns) + 2
    impatient = job.with_settings(gain=0, gain_slope=0, hold=1, patience=1, threshold=0)
    torn = job.with_settings(gain_shift=0, hold=1, stay=40)
    sound = (job, 0), (job.with_settings(stay=3), pixels // 10), (job, pixels)
    # The last pattern's trials end on the first one's place.
    twins = replace(job, patterns=np.vstack([job.patterns[:-1], job.patterns[:1]]))
    for used, flips in *sound, (twins, 0), (impatient, pixels // 2), (torn, 0):
        seed, first = rng.integers(1 << 31, size=2).tolist()
        yield Trials(used, TrialBatch(seed, flips, first, count))
    yield Trials(sweeps.chaotic(job.spec, rng, job.spec.pixels, 0), TrialBatch(seed, 1, first, 2))


_ALWAYS: dict[str, Maker] = {
    "largest-sums": _largest_sums,
    "short-steps": _short_steps,
    "cue-sizes": _cue_sizes,
    "matches": _matches,
    "fixed-steps": _fixed_steps,
    "stay-edges": lambda spec, rng: _stays(_job(spec, rng, min(3, spec.slots), "hebb"), rng),
    "writes-while-busy": _writes_while_busy,
    "writes-beyond-tables": _writes_beyond_tables,
    "ram-pixels": sweeps.pixels,
    "ram-matrix": sweeps.matrix,
}
_WITH_BANKS: dict[str, Maker] = {
    "dense": _dense,
    "faint-weights": _faint_weights,
    "many-hebb": _many_hebb,
    "ram-banks": sweeps.banks,
    "ram-places": sweeps.places,
    "ram-logarithms": sweeps.logarithms,
    "ram-paces": shortlist_cases.paces,
    "shortlists": shortlist_cases.shortlists,
    "negatives": shortlist_cases.negatives,
    "dense-stays": lambda spec, rng: _stays(_job(spec, rng, 2 * spec.slots + 1, "dense"), rng),
}
_WITH_TRIALS: dict[str, Maker] = {
    "trials": lambda spec, rng: _trials(_job(spec, rng, min(3, spec.slots), "hebb"), rng),
    "ram-failures": sweeps.failures,
}
_WITH_FLAWS: dict[str, Maker] = {"flaws": flaw_cases.flaws}
_WITH_BOTH: dict[str, Maker] = {
    "dense-trials": lambda spec, rng: _trials(_job(spec, rng, spec.slots + 2, "dense"), rng),
}


def _makers(spec: CoreSpec | None) -> dict[str, Maker]:
    groups = {
        (): _ALWAYS,
        ("banks",): _WITH_BANKS,
        ("trials",): _WITH_TRIALS,
        ("banks", "trials"): _WITH_BOTH,
        ("flaws",): _WITH_FLAWS,
    }
    return {
        name: make
        for options, group in groups.items()
        if not spec or all(getattr(spec, option) for option in options)
        for name, make in group.items()
    }


def regression_names(spec: CoreSpec | None, random_cases: int) -> list[str]:
    """The cases that the core can run, or with no core those of any."""
    return list(dict.fromkeys([*cases.CORNERS, *_makers(spec), *cases.case_names(random_cases)]))


def make_runs(spec: CoreSpec, name: str, seed: int) -> Runs:
    """The runs of a case. They do not depend on the cases before it."""
    if name in _makers(spec):
        return _makers(spec)[name](spec, cases.case_generator(name, seed))
    if name in cases.CORNERS or name.startswith("random-"):
        return [cases.make_case(spec, name, seed)]
    choices = ", ".join(regression_names(spec, 0))
    raise InputError(f"this core has no case {name!r}; choose random-N or {choices}")
