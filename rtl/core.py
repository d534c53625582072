"""The associative memory: two mirrored networks behind a register port."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from ..golden_model.spec import CoreSpec
from .bus import BUS
from .gain_ramp import GainRamp
from .lane import Lane, addresses_signature
from .modulation import Modulation
from .oscillator import OscillatorPair
from .pipeline import TAG, control_line, counter, delayed, join
from .projections import Projections
from .ram import Ram
from .readout import Overlaps
from .register_file import RegisterFile
from .sequencer import Judge, RowIssuer
from .term_issuer import TermIssuer


class Core(wiring.Component):
    """A MONACO core of the shape `spec`, which reports `design` as its hash.

    `busy`, `done` and `verdict` mirror the STATUS register, and `done` can serve as an interrupt.
    `tap` shows every phase as it is written: 32 bits for A and then 32 for B in each lane, while
    `tap_valid` is high. `tap_last` marks the last row of a step. Steps that were already under way
    when the run ended appear there too.
    """

    bus: Any
    busy: Signal
    done: Signal
    verdict: Signal
    tap: Signal
    tap_valid: Signal
    tap_last: Signal

    def __init__(self, spec: CoreSpec, design: int = 0) -> None:
        self.spec = spec
        self.registers = RegisterFile(spec, design)
        self.lanes = [Lane(spec) for _ in range(spec.lanes)]
        self.projections = [Projections(spec), Projections(spec)]
        lane = self.lanes[0]
        self.modulations = [
            Modulation(spec, lane.drive_at - lane.terms_at)
            for _ in range(2 // spec.networks_per_modulation)
        ]
        self.terms = [terms for modulation in self.modulations for terms in modulation.terms]
        self.drives = [drive for modulation in self.modulations for drive in modulation.drives]
        self.overlaps = Overlaps(spec)
        self.judge = Judge(spec)
        self.addresses: Any = addresses_signature(spec).create()

        self.load_at = lane.terms_at - 1
        self.phase_read_at = lane.write_at - (OscillatorPair.latency - 1) - Ram.latency
        self.accumulated_at = lane.sine_at + self.projections[0].latency
        self.verdict_at = lane.readout_at + self.overlaps.latency + Judge.latency
        self.min_spacing = lane.write_at + 1 - self.phase_read_at
        self.issuer = RowIssuer(spec, self.min_spacing)
        self.tags: list[Any] = [Signal(TAG, name=f"tag_{n}") for n in range(self.verdict_at)]
        """The tag at each stage."""
        super().__init__(
            {
                "bus": In(BUS),
                "busy": Out(1),
                "done": Out(1),
                "verdict": Out(2),
                "tap": Out(64 * spec.lanes),
                "tap_valid": Out(1),
                "tap_last": Out(1),
            }
        )

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.registers = self.registers
        m.submodules.judge = self.judge
        wiring.connect(m, wiring.flipped(self.bus), self.registers.bus)
        self._add(m, "issuer", self.issuer)
        line = control_line(m, self.issuer.tag, len(self.tags) - 1, self.judge.busy)
        m.d.comb += join(self.tags, line)
        self._address_rows(m)
        self._connect_lanes(m)
        self._connect_networks(m)
        self._connect_verdict(m)
        return m

    def _add(self, m: Module, name: str, block: Any) -> Any:
        """Add a block, and give it the settings and the run flag if it takes them."""
        m.submodules[name] = block
        if "settings" in block.signature.members:
            wiring.connect(m, self.registers.settings, block.settings)
        if "run" in block.signature.members:
            m.d.comb += block.run.eq(self.judge.busy)
        return block

    def _address_rows(self, m: Module) -> None:
        at, tags, lane, run = self.addresses, self.tags, self.lanes[0], self.judge.busy

        def ring_position(advance: Value) -> Signal:
            return counter(m, len(at.write_ring), count=advance, clear=~run)

        # Counting the rows again at each stage is cheaper than delaying their numbers.
        for row, stage in (
            (at.kick_row, 0),
            (at.update_row, lane.kick_at - Ram.latency),
            (at.sum_row, lane.readout_at - Ram.latency),
        ):
            tag = tags[stage]
            m.d.comb += row.eq(counter(m, len(row), count=tag.valid, clear=~run | tag.last))
        m.d.comb += [
            at.kick_ring.eq(ring_position(tags[0].kicked)),
            at.initial.eq(tags[lane.write_at - 1].initial),
            at.write.eq(tags[lane.write_at].valid),
            at.write_ring.eq(ring_position(at.write)),
        ]

        # While the core is idle, the host reads the step that ended the run through the same port.
        judged, result_position = tags[-1], Signal.like(at.write_ring, reset_less=True)
        judged_position = ring_position(judged.valid)
        with m.If(judged.first & run):
            m.d.sync += result_position.eq(judged_position)
        reading = tags[self.phase_read_at]
        with m.If(~run):
            m.d.sync += at.update_ring.eq(result_position + self.registers.read_row)
        with m.Elif(reading.valid):
            m.d.sync += at.update_ring.eq(Mux(reading.initial, 0, at.update_ring + 1))

    def _connect_lanes(self, m: Module) -> None:
        registers, first = self.registers, self.lanes[0]
        absent = delayed(m, Mux(self.tags[first.write_at - 1].last, ~self.issuer.tail, 0))
        present = delayed(m, ~absent, first.readout_at - first.write_at)
        m.d.comb += self.overlaps.present.eq(present)
        for n, lane in enumerate(self.lanes):
            self._add(m, f"lane_{n}", lane)
            wiring.connect(m, self.addresses, lane.addresses)
            m.d.comb += [
                lane.table_write.eq(registers.table_write[n]),
                lane.table_row.eq(registers.table_row),
                lane.table_data.eq(registers.table_data),
                lane.absent.eq(absent[n]),
                self.overlaps.readouts[n].eq(lane.readout),
            ]
            for net in range(2):
                m.d.comb += [
                    *join(lane.terms[net], self.terms[net]),
                    lane.drives[net].eq(self.drives[net]),
                    self.projections[net].sines[n].eq(lane.sines[net]),
                    registers.phases[n][net].eq(lane.previous[net]),
                    self.tap.word_select(2 * n + net, 32).eq(lane.phases[net]),
                ]
        for slot in range(self.spec.slots):
            signs = Cat(lane.signs[slot] for lane in self.lanes)
            m.d.comb += [
                block.signs[slot].eq(signs) for block in (*self.projections, self.overlaps)
            ]
        written = self.tags[first.write_at]
        m.d.comb += [self.tap_valid.eq(written.valid), self.tap_last.eq(written.last)]

    def _connect_networks(self, m: Module) -> None:
        registers = self.registers
        terms = self._add(m, "terms", TermIssuer(self.spec, Modulation.latency))
        ramp = self._add(m, "ramp", GainRamp(self.spec))
        m.submodules.weights = weights = Ram(len(registers.weight_address), self.spec.word_bits)
        # The next step is issued early, so that its first row meets the last result on time.
        ready_at = Modulation.latency - self.load_at - RowIssuer.latency
        last_term = control_line(m, terms.ending, ready_at, self.judge.busy)
        m.d.comb += [
            terms.start.eq(
                self.tags[self.accumulated_at - Modulation.sums_at - TermIssuer.latency].last
            ),
            ramp.advance.eq(last_term[1]),
            self.issuer.ready.eq(last_term[-1]),
            weights.write.eq(registers.weight_write),
            weights.write_address.eq(registers.weight_address),
            weights.write_data.eq(registers.table_data),
            weights.address[0].eq(Cat(terms.term.n, terms.term.m)),
        ]
        before_load = self.tags[self.load_at - 1]
        load = delayed(m, before_load.first & before_load.kicked & self.judge.busy)
        for name, modulation in zip("ab", self.modulations, strict=False):
            self._add(m, f"modulation_{name}", modulation)
            m.d.comb += [
                modulation.term.eq(terms.term),
                modulation.weight.eq(weights.data[0]),
                modulation.gain.eq(ramp.gain),
                modulation.load.eq(load),
            ]
        inputs = [sums for modulation in self.modulations for sums in modulation.sums]
        for name, projections, sums in zip("ab", self.projections, inputs, strict=True):
            self._add(m, f"projections_{name}", projections)
            m.d.comb += projections.tag.eq(self.tags[self.lanes[0].sine_at])
            m.d.comb += join(sums, projections.sums)

    def _connect_verdict(self, m: Module) -> None:
        registers, judge = self.registers, self.judge
        overlaps = self._add(m, "overlaps", self.overlaps)
        wiring.connect(m, registers.settings, judge.settings)
        m.d.comb += [
            overlaps.tag.eq(self.tags[self.lanes[0].readout_at]),
            overlaps.threshold.eq(registers.settings.threshold),
            judge.tag.eq(self.tags[self.verdict_at - Judge.latency]),
            judge.unsettled.eq(overlaps.unsettled),
            *join(judge.mismatches, overlaps.mismatches),
            *join(registers.mismatches, overlaps.mismatches),
        ]
        for name in "start", "abort", "acknowledge":
            m.d.comb += getattr(judge, name).eq(getattr(registers, name))
        for name in "busy", "done", "verdict", "steps", "cycles":
            m.d.comb += getattr(registers, name).eq(getattr(judge, name))
        for name in "busy", "done", "verdict":
            m.d.comb += getattr(self, name).eq(getattr(judge, name))
