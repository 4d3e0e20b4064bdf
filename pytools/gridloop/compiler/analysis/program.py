"""What the FMU computes and where it keeps it: blocks, and the slots' indices."""

from dataclasses import dataclass
from functools import cached_property

from gridloop.compiler import scalars
from gridloop.compiler.analysis import dependencies
from gridloop.compiler.analysis.aliases import bypass_aliases
from gridloop.compiler.analysis.initialization import Initial, separate_homotopy, sort_initial
from gridloop.compiler.analysis.smooth import drop_needless_events
from gridloop.compiler.analysis.sorting import Sorted, match, needed, sort
from gridloop.compiler.analysis.states import choose_states
from gridloop.compiler.analysis.zero_factors import drop_vanished_derivatives
from gridloop.compiler.model.dae import PARAMETERS, Block, Dae, Loop, Role, Slot, targets

STAGES = ("derivatives", "watch", "outputs", "locals")


@dataclass(frozen=True)
class Program:
    """`functions` are in the order of the runtime's `gl_model_t`. `ranges` are runs of neighbouring slots,
    and `index` gives each slot's place in the value array, which is also its value reference."""

    dae: Dae
    running: Sorted
    initial: Initial
    functions: dict[str, list[Block]]
    loops: list[Loop]
    ranges: dict[str, list[Slot]]
    index: dict[Slot, int]

    @cached_property
    def initial_dependencies(self) -> dependencies.Dependencies:
        return dependencies.at_start(self.dae, self.initial)


def plan(dae: Dae, place: str) -> Program:
    """Sort the equations, and share them out so that each call computes no more than it must."""
    drop_vanished_derivatives(dae)
    separate_homotopy(dae)
    states = choose_states(dae)
    drop_needless_events(dae, match(dae, place))
    bypass_aliases(dae)
    nominals = [dae.derived("a nominal value", _nominal(state)) for state in states]
    running = sort(dae, place)
    initial = sort_initial(dae, running)
    for switch in dae.switches:
        if running.varying.isdisjoint(switch.live.uses):
            switch.indicators.clear()
    probes: list[Block] = [*dae.probes()]
    wanted = {
        "derivatives": list(dae.derivatives.values()),
        "watch": [*dae.pres, *(slot for probe in probes for slot in targets(probe))],
        "outputs": [slot for slot in dae.slots if slot.variable and slot.variable.causality == "output"],
        "locals": dae.slots,
    }
    remaining, stages = [*running.continuous, *probes], {}
    for stage in STAGES:
        stages[stage] = needed(remaining, wanted[stage])
        done = set(stages[stage])
        remaining = [block for block in remaining if block not in done]
    # Loops keep their initial solution as their next guess; plain assignments are simply run again.
    guesses = {slot for block in running.continuous if isinstance(block, Loop) for slot in block.unknowns}
    kept = [
        slot
        for slot in initial.solved
        if slot.role not in (Role.ALGEBRAIC, Role.DERIVATIVE) or slot in guesses
    ]
    functions = {
        "start": initial.start,
        "initialise": needed(initial.blocks, kept),
        "event": needed(running.event, dae.having(Role.DISCRETE)),
        **stages,
    }
    loops = list(
        dict.fromkeys(block for blocks in functions.values() for block in blocks if isinstance(block, Loop))
    )
    ranges = {
        "time": [dae.time],
        "inputs": dae.having(Role.INPUT),
        "states": states,
        "derivatives": [dae.derivatives[state] for state in states],
        "variables": dae.having(Role.ALGEBRAIC, Role.DISCRETE),
        "held": [switch.held for switch in dae.switches],
        "live": [switch.live.target for switch in dae.switches],
        "indicators": [indicator.target for switch in dae.switches for indicator in switch.indicators],
        "instants": [switch.instant.target for switch in dae.switches if switch.instant],
    }
    placed = {slot for slots in (*ranges.values(), nominals) for slot in slots}
    ranges["others"] = [slot for slot in dae.slots if slot not in placed and slot.role not in PARAMETERS]
    ranges["parameters"] = [slot for slot in dae.having(*PARAMETERS) if slot not in placed]
    ranges["nominals"] = nominals
    index = {slot: i for i, slot in enumerate(slot for slots in ranges.values() for slot in slots)}
    return Program(dae, running, initial, functions, loops, ranges, index)


def _nominal(state: Slot) -> scalars.Scalar:
    size = scalars.FUNCTIONS["abs"](1 if state.nominal is None else state.nominal)
    return scalars.select(scalars.less(0, size), size, 1)
