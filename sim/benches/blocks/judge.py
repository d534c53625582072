"""The stopping rule."""

from typing import Any

import cocotb

from ....golden_model.maths.outcome import Match
from ....golden_model.maths.stopping import Verdict, judge, judge_stay
from . import Block, stream


@cocotb.test()
async def stopping_rule(dut: Any) -> None:
    b = Block(dut, "judge")
    endings, unsettled_arrivals = set(), 0
    for case, _ in b.cases(240):
        s = case.job.settings
        stream(b.inputs, 0, start=[1, 0])
        step = streak = verdict = 0
        arrival = None
        unsettling, matching = b.rng.choice([0, 0.05, 0.5], 2)
        inverted = bool(b.rng.integers(2))
        while not verdict:
            clock, settled = 3 + 4 * step, b.rng.random() >= unsettling
            if step == s.max_steps:
                settled, matching = b.rng.random() < 0.5, 0.7
            on_stored, same = b.rng.random() < matching, b.rng.random() < 0.8
            on_stable = on_stored and b.rng.random() < 0.5
            streak = (streak + 1) * settled
            if arrival is not None:
                verdict = judge_stay(step - arrival, s.stay, not same, inverted)
            else:
                limits = s.hold, s.patience, s.max_steps, bool(s.fixed), s.stay
                verdict = judge(step, streak, on_stored, on_stable, *limits)
                if verdict == Verdict.RECALLED:
                    arrival, verdict = step, judge_stay(0, s.stay, False, inverted)
                    unsettled_arrivals += s.hold > 0 and not settled
            stream(b.inputs, clock, stepped=[1, 0], judged=[1, 0])
            b.inputs[clock] |= {"initial": step == 0, "unsettled": not settled}
            decided = clock + b.block.latency
            match = Match.FOUND.value * on_stored + Match.INVERTED.value * inverted
            b.inputs[decided - 1] |= {"match": match, "on_stable": on_stable, "same": same}
            steps = step if arrival is None else arrival
            b.outputs[decided - 1] = {"busy": 1, "expired": steps == s.max_steps}
            b.outputs[decided] = {"busy": not verdict, "verdict": verdict, "steps": steps}
            b.outputs[decided]["staying"] = arrival is not None
            b.outputs[decided + 1] = {"stayed": step - steps}
            step += 1
        b.outputs[decided]["cycles"] = decided - 1
        endings.add((int(verdict), s.fixed))
        await b.check()
    assert len(endings) == 10, "each verdict must come up, with FIXED and without"
    assert unsettled_arrivals, "a stay must begin at the step limit, by the signs alone"
