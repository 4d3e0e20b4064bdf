"""One device's matching controller in one channel, as a sampled block. It is `laws` with the limits added."""

from collections.abc import Mapping, Sequence

import numpy as np

from gridloop.modelica_text.block import Block, Port
from gridloop.modelica_text.writer import number, total
from gridloop.synthesis.matching.controller import METHODS, Matching
from gridloop.synthesis.matching.laws import Direct, Inverse, Observer, Pid, StateFeedback
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.dispatch import CLAMP, add_feedforward, limited, scaled
from gridloop.synthesis.modelica.filters import add_filter, scheduled, times
from gridloop.synthesis.modelica.switching import add_fade, add_state, add_weights, enable_ports
from gridloop.synthesis.participation import Share

NO_LIMIT = 1e9
NOUNS = {"p": "active power", "q": "reactive power", "f": "frequency", "v": "voltage"}

_INTEGRAL = "Integral of the error; it rests while it would push further into a limit"


def period_line(period: float) -> str:
    """The declaration of T."""
    return f'constant GridLoop.Units.Time T = {number(period)} "Sample period that the design is for";'


def controller_block(member: Member, matching: Matching, peers: Sequence[Member]) -> Block:
    """The block for one of a member's matchings. All of them have the same connectors.

    `peers` are the devices that can be switched, the member among them. Without any there are no switches.
    """
    y, law = member.given, matching.law
    method = METHODS[matching.method].replace("∞", "-infinity")
    block = Block(
        member.class_of(matching), f"Matching control of the {NOUNS[y]} of {member.device} ({method})"
    )
    shares = member.parts.adaptive if peers else member.shares
    block.ports += _ports(member, shares) + (enable_ports(peers) if peers else [])
    block.protected.append(period_line(matching.problem.sizes.period))
    add_state(block, member, peers)
    _add_signals(block, member, shares)
    own, weight = ("r", "weight*") if peers else (f"d{y}_desired", "")
    if peers:
        block.discrete(own, "The device's own part of the response")
    add_filter(block, matching.problem.reference, "r", "w", own, "the reference model")
    add_feedforward(block, member, matching, add_weights(block, member, peers) if peers else [])
    gate = "if not on then 0 else " * bool(peers)
    if isinstance(law, Pid | StateFeedback):
        block.discrete("e", "Measured less desired response")
        block.sampled.append(f"e = {gate}dy[1] - {weight}{own};")
    match law:
        case Direct():
            wanted = total((law.gain, weight + own))
        case Inverse():
            block.discrete("u_inverse", "Set point that the inverse model asks for")
            add_filter(block, law.filter, "i", "w", "u_inverse", "the reference model over the device's")
            wanted = f"{weight}u_inverse"
        case Pid():
            wanted = _add_pid(block, law, gate)
        case StateFeedback():
            wanted = _add_state_feedback(block, law, matching.problem.reference.order, weight)
    _add_limits(block, member, gate + wanted, gate)
    if isinstance(law, Pid):
        _add_pid_integral(block, y, gate)
    if isinstance(law, StateFeedback):
        block.discrete("integral", _INTEGRAL)
        block.sampled.append(f"integral = {gate}{_integrated('k_integral')};")
        _add_observer(block, law.estimate, bool(peers))
    block.paragraphs += _paragraphs(member, matching)
    return block


def _ports(member: Member, shares: Mapping[str, Share]) -> list[Port]:
    plant, table, desired = member.plant, member.table, member.parts.table
    w, y, unit = member.taken, member.given, plant.set_point_unit
    if member.is_forming:
        own_unit = desired.power_unit if member.scale == 1 else ""
        ports = [
            Port("p", "Measured active power", own_unit, 0.0),
            Port("p_base", "Active power without the service", own_unit, 0.0),
            Port("f_ref", "Frequency at that power", desired.signal_unit, desired.nominal),
        ]
    else:
        ports = [
            Port(w, f"Measured {NOUNS[w]}", desired.signal_unit, desired.nominal),
            Port(
                f"{w}_ref", f"The {NOUNS[w]} that asks for no response", desired.signal_unit, desired.nominal
            ),
            Port(f"{y}_base", f"The device's {NOUNS[y]} without the service", plant.units[0], member.base),
        ]
    if member.has_feedback:
        ports.append(Port(y, f"The device's measured {NOUNS[y]}", plant.units[0], plant.levels[0]))
        for n, name in enumerate(plant.measured, 1):
            ports.append(Port(f"y{n}", f"The device's measured {name}", plant.units[n], plant.levels[n]))
    return [
        *ports,
        Port(f"{y}_min", "Lowest set point", unit, -NO_LIMIT if table.min is None else table.min),
        Port(f"{y}_max", "Highest set point", unit, NO_LIMIT if table.max is None else table.max),
        *(Port(f"mu_{name}", f"Share of {name}", "1", share.nominal) for name, share in shares.items()),
        Port(f"{y}_set", "Set point", unit),
        Port(f"d{y}_desired", f"Change of the {NOUNS[y]} that is wanted of the device", member.unit),
    ]


def _add_signals(block: Block, member: Member, shares: Mapping[str, Share]) -> None:
    w, y = member.taken, member.given
    block.discrete("w", f"Change of the {NOUNS[w]}")
    if member.is_forming:
        block.sampled.append(f"w = {scaled(member.scale, 'p - p_base')};")
    else:
        at_start = f"if pre(started) then 0 else {w} - {w}_ref"
        add_fade(
            block, "w_start", at_start, "What is still held back of a change that was there at the start"
        )
        block.sampled.append(f"w = {w} - {w}_ref - w_start;")
    held = {
        name: f"{CLAMP}(mu_{name}, {number(share.lowest)}, {number(share.highest)})"
        for name, share in shares.items()
    }
    if (whole := member.parts.fixed_sum(member.device)) is not None:
        block.discrete("scaling", "Factor that keeps the sum of the shares")
        block.sampled.append(f"scaling = {number(whole)}/max({' + '.join(held.values())}, 1e-9);")
        held = {name: f"scaling*{value}" for name, value in held.items()}
    for name, value in held.items():
        block.discrete(f"share_{name}", f"Share of {name}, within the range of the design")
        block.sampled.append(f"share_{name} = {value};")
    block.initial.append(f"d{y}_desired = 0;")


def _add_pid(block: Block, law: Pid, gate: str) -> str:
    block.parameters += [
        f'parameter GridLoop.Units.PerUnit kp = {number(law.kp)} "Proportional gain";',
        f'parameter GridLoop.Units.Rate ki = {number(law.ki)} "Integral gain";',
        f'parameter GridLoop.Units.Time kd = {number(law.kd)} "Derivative gain";',
        f'parameter GridLoop.Units.Time T_d = {number(law.lag)} "Time constant of the derivative\'s filter";',
    ]
    block.discrete("lagged", "Error behind the derivative's filter")
    block.discrete("slope", "Filtered derivative of the error")
    block.sampled += ["slope = (e - pre(lagged))/(T_d + T);", f"lagged = {gate}pre(lagged) + T*slope;"]
    return "-(kp*e + ki*pre(integral) + kd*slope)"


def _add_state_feedback(block: Block, law: StateFeedback, references: int, weight: str) -> str:
    """Each part of the state is counted from the value at which the present w would leave it."""
    gains, steady = law.gain.terms[:, 0], law.steady.terms[..., 0]
    order = gains.shape[1] - references - 2
    if order and not isinstance(law.estimate, Observer):
        block.constant("M", law.estimate, "The device's states from its measurements")
        block.discrete("x", "States of the device", order)
        block.sampled.append("x = M*dy;")
    parts = {
        "x": (slice(order), "pre(x)" if isinstance(law.estimate, Observer) else "x", "the device's states"),
        "u": (order, "pre(u)", "the last set point"),
        "r": (slice(order + 1, -1), f"{weight}pre(x_r)", "the reference model's states"),
    }
    pairs = []
    for name, (where, value, what) in parts.items():
        gain = scheduled(block, f"K_{name}", law.gain.shares, gains[:, where], f"Gain on {what}")
        final = scheduled(
            block, f"S_{name}", law.steady.shares, steady[:, where], f"Steady value of {what}, per w"
        )
        pairs.append((gain, f"({value} - {final}*{weight}w)" if final else value))
    on_integral = scheduled(block, "K_e", law.gain.shares, gains[:, -1], "Gain on the integral of the error")
    block.discrete("k_integral", "Present gain on the integral of the error")
    block.discrete("slope", "Wanted rate of the set point")
    terms = [f"{gain}*{value}" for gain, value in (*pairs, ("k_integral", "pre(integral)")) if gain]
    block.sampled += [
        f"k_integral = {on_integral.strip('()') or 0};",
        "slope = " + "\n      + ".join(terms) + ";",
    ]
    return "pre(u) + T*slope"


def _add_limits(block: Block, member: Member, wanted: str, gate: str) -> None:
    y = member.given
    block.discrete("u_wanted", "What the law adds to the set point, before the limits")
    block.discrete("u", "What it adds")
    block.discrete("excess", "What the limits take off")
    block.sampled += [
        f"u_wanted = {wanted};",
        f"{y}_set = {limited(member, 'forward + u_wanted', f'pre({y}_set)')};",
        f"excess = forward + u_wanted - {y}_set;",
        f"u = {gate}u_wanted - excess;",
    ]


def _integrated(gain: str) -> str:
    return f"pre(integral) + (if excess*{gain}*e > 0 then 0 else T*e)"


def _add_pid_integral(block: Block, y: str, gate: str) -> None:
    """It alone holds the set point, so it must also give way to a limit that closes in."""
    block.discrete("integral", _INTEGRAL)
    held = f"{CLAMP}(-ki*({_integrated('(-ki)')}), {y}_min - forward, {y}_max - forward)"
    block.sampled.append(
        f"integral = {gate}if abs(ki) > 0 then -{held}/ki else 0;".replace("else if", "elseif")
    )


def _add_observer(block: Block, observer: object, is_gated: bool) -> None:
    if not isinstance(observer, Observer) or not observer.model.order:
        return
    model = observer.model
    own = times(block, "A", model.A, "pre(x{})", "State matrix of the device")
    block.constant("B", model.B[:, 0], "Input vector of the device")
    block.constant("C", model.C, "Output matrix of the device")
    through = (
        f" - {block.constant('D', model.D[:, 0], 'Feedthrough of the device')}*u" if model.D.any() else ""
    )
    block.constant("L", observer.gain, "Gain of the observer")
    block.discrete("x", "Estimated states of the device", model.order)
    gate = f"if not on then zeros({model.order}) else " * is_gated
    block.sampled.append(f"x = {gate}pre(x) + T*({own} + B*u + L*(dy - C*pre(x){through}));")


def _paragraphs(member: Member, matching: Matching) -> list[str]:
    parts, y = member.parts, member.given
    relation = f"d{y}_desired = w/(m T_des)" if member.is_forming else f"d{y}_desired = m T_des w"
    law = {
        Direct: "The set point is the desired response over the device's steady gain, without feedback.",
        Inverse: "The set point is the desired response through the inverse of the device, without feedback.",
        Pid: "A PID controller on the error gives the set point.",
        StateFeedback: "State feedback on the device, the last set point, the reference model and the "
        "integral of the error gives the rate of the set point.",
    }[type(matching.law)]
    if isinstance(matching.law, StateFeedback) and isinstance(matching.law.estimate, Observer):
        law += " An observer estimates the device's states; it sees the set point after the limits."
    dispatch = (
        f"The output is to follow {member.base_port} without lag, so that should drift and not step."
        if member.table.drifting_base
        else f"A change of {member.base_port} goes straight to the set point, within the limits. "
        "Any feedback acts only on what differs from the device's expected answer to it."
    )
    figures = [
        ("largest error over frequency, per largest response,", matching.peak_error),
        ("least distance of the Nyquist curve from -1", matching.margin),
    ]
    found = " and the ".join(f"{what} is {value:.2g}" for what, value in figures if np.isfinite(value))
    return [
        f"With w the change of the {NOUNS[member.taken]}, the device is to follow "
        "its part m of the desired response:",
        f" {relation}\nT_des = {parts.desired}\nm = {parts.factors[member.device]}",
        f"The design takes the device as {member.plant.response}, with a delay of {member.plant.delay:g} s. "
        f"{law} It stays between {y}_min and {y}_max, which may move.",
        dispatch,
        found and f"On that model the {found}.",
        "Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.",
    ]
