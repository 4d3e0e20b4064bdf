"""One device's matching controller in one channel, as a sampled block. It is `laws` with the limits added."""

import math

import numpy as np

from gridloop.modelica_text.block import Block, Port
from gridloop.modelica_text.writer import number, total
from gridloop.synthesis.matching.controller import METHODS, Matching
from gridloop.synthesis.matching.laws import Direct, Inverse, Observer, Pid, StateFeedback
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.filters import add_filter, scheduled

NO_LIMIT = 1e9
CLAMP = "GridLoop.Blocks.clamp"
NOUNS = {"p": "active power", "q": "reactive power", "f": "frequency", "v": "voltage"}


def period_line(period: float) -> str:
    """The declaration of T."""
    return f'constant GridLoop.Units.Time T = {number(period)} "Sample period that the design is for";'


def controller_block(member: Member, matching: Matching) -> Block:
    """The block for one of a member's matchings. All of them have the same connectors."""
    y, plant, law = member.given, member.plant, matching.law
    method = METHODS[matching.method].replace("∞", "-infinity")
    block = Block(
        member.class_of(matching), f"Matching control of the {NOUNS[y]} of {member.device} ({method})"
    )
    block.ports += _ports(member)
    block.protected.append(period_line(matching.problem.sizes.period))
    _add_signals(block, member)
    add_filter(block, matching.problem.reference, "r", "w", f"d{y}_desired", "the reference model")
    if member.has_feedback:
        offset = member.base - plant.levels[0]
        deviation = total((1, y), (-1, member.base_port), (offset, ""))
        block.discrete("e", "Measured less desired response")
        block.sampled.append(f"e = {_scaled(plant.scale, deviation)} - d{y}_desired;")
    match law:
        case Direct():
            wanted = total((law.gain, f"d{y}_desired"))
        case Inverse():
            block.discrete("u_inverse", "Set point that the inverse model asks for")
            add_filter(block, law.filter, "i", "w", "u_inverse", "the reference model over the device's")
            wanted = "u_inverse"
        case Pid():
            wanted = _add_pid(block, law)
        case StateFeedback():
            wanted = _add_state_feedback(block, member, law, matching.problem.reference.order)
    _add_limits(block, member, wanted)
    if isinstance(law, Pid):
        _add_integral(block, "(-ki)")
    if isinstance(law, StateFeedback):
        _add_integral(block, "k_integral")
        _add_observer(block, member, law.estimate)
    block.paragraphs += _paragraphs(member, matching)
    return block


def _scaled(scale: float, expression: str) -> str:
    return expression if scale == 1 else f"{number(scale)}*({expression})"


def _ports(member: Member) -> list[Port]:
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
        *(
            Port(f"mu_{name}", f"Share of {name}", "1", share.nominal)
            for name, share in member.shares.items()
        ),
        Port(f"{y}_set", "Set point", unit),
        Port(f"d{y}_desired", f"Change of the {NOUNS[y]} that is wanted of the device", member.unit),
    ]


def _base(member: Member) -> str:
    """The set point that gives the base."""
    plant, steady = member.plant, member.plant.response.steady
    slope = plant.scale / steady if steady and math.isfinite(steady) else 0.0
    offset = plant.set_point - slope * member.base
    return total((slope, member.base_port), (offset * (abs(offset) > 1e-9 * abs(plant.set_point)), ""))


def _add_signals(block: Block, member: Member) -> None:
    w, y = member.taken, member.given
    block.discrete("w", f"Change of the {NOUNS[w]}")
    change = _scaled(member.scale, "p - p_base") if member.is_forming else f"{w} - {w}_ref"
    block.sampled.append(f"w = {change};")
    held = {
        name: f"{CLAMP}(mu_{name}, {number(share.lowest)}, {number(share.highest)})"
        for name, share in member.shares.items()
    }
    if (whole := member.parts.fixed_sum(member.device)) is not None:
        block.discrete("scaling", "Factor that keeps the sum of the shares")
        block.sampled.append(f"scaling = {number(whole)}/max({' + '.join(held.values())}, 1e-9);")
        held = {name: f"scaling*{value}" for name, value in held.items()}
    for name, value in held.items():
        block.discrete(f"share_{name}", f"Share of {name}, within the range of the design")
        block.sampled.append(f"share_{name} = {value};")
    block.initial += [f"{y}_set = {CLAMP}({_base(member)}, {y}_min, {y}_max);", f"d{y}_desired = 0;"]


def _add_pid(block: Block, law: Pid) -> str:
    block.parameters += [
        f'parameter GridLoop.Units.PerUnit kp = {number(law.kp)} "Proportional gain";',
        f'parameter GridLoop.Units.Rate ki = {number(law.ki)} "Integral gain";',
        f'parameter GridLoop.Units.Time kd = {number(law.kd)} "Derivative gain";',
        f'parameter GridLoop.Units.Time T_d = {number(law.lag)} "Time constant of the derivative\'s filter";',
    ]
    block.discrete("lagged", "Error behind the derivative's filter")
    block.discrete("slope", "Filtered derivative of the error")
    block.sampled += ["slope = (e - pre(lagged))/(T_d + T);", "lagged = pre(lagged) + T*slope;"]
    return "-(kp*e + ki*pre(integral) + kd*slope)"


def _measurements(member: Member) -> str:
    others = [
        total((1, f"y{n}"), (-member.plant.levels[n], "")) for n in range(1, 1 + len(member.plant.measured))
    ]
    return "{" + ", ".join([f"e + d{member.given}_desired", *others]) + "}"


def _add_state_feedback(block: Block, member: Member, law: StateFeedback, references: int) -> str:
    """Each part of the state is counted from the value at which the present w would leave it."""
    gains, steady = law.gain.terms[:, 0], law.steady.terms[..., 0]
    order = gains.shape[1] - references - 2
    if order and not isinstance(law.estimate, Observer):
        block.constant("M", law.estimate, "The device's states from its measurements")
        block.discrete("x", "States of the device", order)
        block.sampled.append(f"x = M*{_measurements(member)};")
    parts = {
        "x": (slice(order), "pre(x)" if isinstance(law.estimate, Observer) else "x", "the device's states"),
        "u": (order, "pre(u)", "the last set point"),
        "r": (slice(order + 1, -1), "pre(x_r)", "the reference model's states"),
    }
    pairs = []
    for name, (where, value, what) in parts.items():
        gain = scheduled(block, f"K_{name}", law.gain.shares, gains[:, where], f"Gain on {what}")
        final = scheduled(
            block, f"S_{name}", law.steady.shares, steady[:, where], f"Steady value of {what}, per w"
        )
        pairs.append((gain, f"({value} - {final}*w)" if final else value))
    on_integral = scheduled(block, "K_e", law.gain.shares, gains[:, -1], "Gain on the integral of the error")
    block.discrete("k_integral", "Present gain on the integral of the error")
    block.discrete("slope", "Wanted rate of the set point")
    terms = [f"{gain}*{value}" for gain, value in (*pairs, ("k_integral", "pre(integral)")) if gain]
    block.sampled += [
        f"k_integral = {on_integral.strip('()') or 0};",
        "slope = " + "\n      + ".join(terms) + ";",
    ]
    return "pre(u) + T*slope"


def _add_limits(block: Block, member: Member, wanted: str) -> None:
    y, base, limited = member.given, _base(member), "u_wanted"
    block.discrete("u_wanted", "Change of the set point, before the limits")
    block.discrete("u", "Change of the set point")
    if (rate := member.table.rate) is not None:
        block.constant("rate", rate, "Fastest change of the set point, per second")
        limited = f"{CLAMP}(u_wanted, pre(u) - T*rate, pre(u) + T*rate)"
    less = base if base.isidentifier() else f"({base})"
    block.sampled += [
        f"u_wanted = {wanted};",
        f"u = {CLAMP}({limited}, {y}_min - {less}, {y}_max - {less});",
        f"{y}_set = {base} + u;",
    ]


def _add_integral(block: Block, gain: str) -> None:
    block.discrete("integral", "Integral of the error; it rests while it would push further into a limit")
    block.sampled.append(f"integral = pre(integral) + (if (u_wanted - u)*{gain}*e > 0 then 0 else T*e);")


def _add_observer(block: Block, member: Member, observer: object) -> None:
    if not isinstance(observer, Observer) or not observer.model.order:
        return
    model = observer.model
    block.constant("A", model.A, "State matrix of the device")
    block.constant("B", model.B[:, 0], "Input vector of the device")
    block.constant("C", model.C, "Output matrix of the device")
    through = (
        f" - {block.constant('D', model.D[:, 0], 'Feedthrough of the device')}*u" if model.D.any() else ""
    )
    block.constant("L", observer.gain, "Gain of the observer")
    block.discrete("x", "Estimated states of the device", model.order)
    block.sampled.append(
        f"x = pre(x) + T*(A*pre(x) + B*u + L*({_measurements(member)} - C*pre(x){through}));"
    )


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
    figures = [
        ("largest error over frequency, per largest response,", matching.peak_error),
        ("least distance of the Nyquist curve from -1", matching.margin),
    ]
    found = " and the ".join(f"{what} is {value:.2g}" for what, value in figures if np.isfinite(value))
    return [
        f"With w the change of the {NOUNS[member.taken]}, the device is to follow "
        "its part m of the desired response:",
        f" {relation}\nT_des = {parts.desired}\nm = {parts.factors[member.device]}",
        f"The design takes the device as {member.plant.response}, with a delay of {member.table.delay:g} s. "
        f"{law} It stays between {y}_min and {y}_max, which may move.",
        found and f"On that model the {found}.",
        "Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.",
    ]
