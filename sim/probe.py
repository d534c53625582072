"""A core with its inner signals as named ports, for the cocotb bench and for waveforms."""

from amaranth import Elaboratable, Module, Signal

from ..golden_model.spec import CoreSpec
from ..rtl.core import Core


class ProbedCore(Elaboratable):
    """`ports` has the core's own ports under Amaranth's usual names, and then the probes.

    In a probe's name, `a` or `b` is the network, and a number is the lane or the pattern slot.
    """

    def __init__(self, spec: CoreSpec) -> None:
        self._core = core = Core(spec)
        lane = core.lanes[0]
        self._stages = {
            "issue": 0,
            "kick": lane.kick_at,
            "write": lane.write_at,
            "sine": lane.sine_at,
            "readout": lane.readout_at,
            "accumulated": core.accumulated_at,
        }
        self._probes = {"steps": core.judge.steps, "unsettled": core.overlaps.unsettled}
        for n, lane in enumerate(core.lanes):
            self._probes[f"readout_{n}"] = lane.readout
        for slot, count in enumerate(core.overlaps.mismatches):
            self._probes[f"mismatches_{slot}"] = count
        for net, name in enumerate("ab"):
            self._probes[f"drive_{name}"] = core.drives[net]
            for n, lane in enumerate(core.lanes):
                for kind, pair in (
                    ("kick", lane.kicks),
                    ("phase", lane.phases),
                    ("sine", lane.sines),
                ):
                    self._probes[f"{kind}_{name}{n}"] = pair[net]
            for n, accumulator in enumerate(core.projections[net].accumulators):
                label = f"p_{name}{n}" if n < spec.slots else f"total_{name}"
                self._probes[label] = accumulator.total
                self._probes[f"{label}_partial"] = accumulator.partial

        self.ports = {
            "__".join(map(str, path)): port for path, _, port in core.signature.flatten(core)
        }
        self.ports |= {
            name: Signal(probe.shape(), name=name) for name, probe in self._probes.items()
        }
        self.ports |= {f"{stage}_valid": Signal(name=f"{stage}_valid") for stage in self._stages}

    def elaborate(self, platform: object) -> Module:
        m = Module()
        m.submodules.core = self._core
        m.d.comb += [self.ports[name].eq(probe) for name, probe in self._probes.items()]
        for stage, at in self._stages.items():
            m.d.comb += self.ports[f"{stage}_valid"].eq(self._core.tags[at].valid)
        return m
