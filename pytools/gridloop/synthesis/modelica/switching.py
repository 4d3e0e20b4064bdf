"""Starting a controller, switching it or a device in and out, and who then gives that device's part.

Each device has a weight on its part of the response. Those that sustain raise theirs until the steady state
is whole again, and a stand-in gives all that the weighted parts still lack. Every weight follows its goal
through the same two lags, so the sum stays whole while they move.
"""

from collections.abc import Sequence

from gridloop.modelica_text.block import Block, Port
from gridloop.modelica_text.writer import number, total
from gridloop.synthesis.matching.reference import following_filter
from gridloop.synthesis.members import Member
from gridloop.synthesis.modelica.dispatch import add_lead, mean_delay
from gridloop.synthesis.modelica.filters import add_filter

FADE = 'parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";'
STAND_INS = 3

_LEAST_HELD = 0.05  # of the steady state: keeps a weight finite while an adaptive share goes to zero
_SPEED = {"high_pass": 0, "band_pass": 1, "low_pass": 3}


def enable_ports(peers: Sequence[Member]) -> list[Port]:
    """The switch of the controller, and one for each device."""
    return [
        Port("enable", "Above 0.5 while the controller is to give its service", "1", 1.0),
        *(
            Port(f"enable_{peer.device}", f"Above 0.5 while {peer.device} takes part", "1", 1.0)
            for peer in peers
        ),
    ]


def add_state(block: Block, member: Member, peers: Sequence[Member]) -> None:
    """`started`, `switched` and `keep`, and `on` if the block has switches."""
    flags = {"started": ("true", "Whether there has been a sample")}
    if peers:
        flags["on"] = f"enable > 0.5 and enable_{member.device} > 0.5", "Whether the service is on"
    flags["switched"] = "not pre(started)" + " or on <> pre(on)" * bool(peers), "At a start or a stop"
    for name, (value, description) in flags.items():
        block.protected.append(f'discrete Boolean {name}(start = false, fixed = true) "{description}";')
        block.sampled.append(f"{name} = {value};")
    if not member.is_forming:
        block.parameters.append(FADE)
        block.protected.append(
            'final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";'
        )


def add_weights(block: Block, member: Member, peers: Sequence[Member]) -> list[str]:
    """`weight` on the device's own part `r`, and the desired change. Gives the terms to feed forward."""
    desired, order = f"d{member.given}_desired", stand_ins(peers)
    for n, peer in enumerate(peers, 1):
        block.discrete(f"out{n}", f"1 while {peer.device} is switched out")
        block.sampled.append(f"out{n} = if enable_{peer.device} > 0.5 then 0 else 1;")
    if any(map(_sustains, peers)):
        shares = [(n, peer, _steady_share(peer)) for n, peer in enumerate(peers, 1) if _lasts(peer)]
        lost = " + ".join(f"out{n}*({share})" for n, _, share in shares)
        held = " + ".join(f"(1 - out{n})*({share})" for n, peer, share in shares if _sustains(peer))
        least = _LEAST_HELD if member.parts.adaptive else 1e-9
        block.discrete("boost", "Factor by which the sustaining devices make up for the others")
        block.sampled.append(f"boost = 1 + ({lost})/max({held}, {number(least)});")
    _add_weight(block, "weight", _goal(member, peers), "Weight of the device's own part", is_gated=True)
    asked, set_point, further = "weight*r", "pre(u)", ["u_left"]
    if member in order:
        _add_stand_in(block, member, peers, order[: order.index(member)])
        asked, set_point, further = f"{asked} + extra", f"{set_point} + pre(u_extra)", [*further, "u_extra"]
    block.discrete("asked", "Change that is wanted of the device while it is on")
    add_fade(
        block, "u_left", f"if on then 0 else {set_point}", "What is left of the service in the set point"
    )
    add_fade(block, "left", "if on then 0 else pre(asked)", "The same in the desired change")
    _add_tail(block, "tail", member, "pre(left) + left_new - left")
    block.sampled += [f"asked = {asked};", f"{desired} = asked + left + tail;"]
    return further


def add_fade(block: Block, name: str, added: str, description: str) -> None:
    """A value that takes up `added` at once, and fades to zero."""
    block.discrete(name, description)
    block.discrete(f"{name}_new", "What this sample adds to it")
    block.discrete(f"{name}_ahead", "Its first lag")
    block.sampled += [
        f"{name}_new = {added};",
        f"{name}_ahead = keep*(pre({name}_ahead) + {name}_new);",
        f"{name} = keep*(pre({name}) + {name}_new) + (1 - keep)*{name}_ahead;",
    ]


def stand_ins(peers: Sequence[Member]) -> list[Member]:
    """The devices that give what the others leave, in the order in which they are called on."""
    if len(peers) < 2 or peers[0].parts.forming:  # a forming device does so by its nature
        return []

    def rank(peer: Member) -> tuple[int, float, float]:
        return _SPEED.get(peer.table.factor, 2), peer.table.tau or 0.0, -(peer.table.capacity or 0.0)

    return sorted((peer for peer in peers if mean_delay(peer) is not None), key=rank)[:STAND_INS]


def _lasts(peer: Member) -> bool:
    factor = peer.parts.factors[peer.device]
    is_fast = peer.table.factor in ("high_pass", "band_pass")
    return not is_fast and any(abs(m.steady) > 1e-9 for m in (factor.base, *factor.slopes.values()))


def _sustains(peer: Member) -> bool:
    return bool(peer.matchings) and _lasts(peer)


def _steady_share(peer: Member) -> str:
    factor = peer.parts.factors[peer.device]
    return total(
        (factor.base.steady, ""), *((m.steady, f"share_{name}") for name, m in factor.slopes.items())
    )


def _goal(peer: Member, peers: Sequence[Member]) -> str:
    return f"(1 - out{peers.index(peer) + 1})" + "*boost" * _sustains(peer)


def _add_weight(block: Block, name: str, goal: str, description: str, is_gated: bool = False) -> None:
    """A value that starts at its goal, and then follows it."""
    block.discrete(name, description)
    block.discrete(f"{name}_ahead", "Its first lag")
    start = "if not on then 0 elseif" if is_gated else "if"
    for lag, fed in ((f"{name}_ahead", goal), (name, f"{name}_ahead")):
        block.sampled.append(
            f"{lag} = {start} pre(started) then keep*pre({lag}) + (1 - keep)*{fed} else {fed};"
        )


def _add_tail(block: Block, name: str, peer: Member, fall: str) -> None:
    """A device that leaves has no feedback to hurry it, so it trails its set point by its mean delay."""
    delay = mean_delay(peer) or 0.0
    block.discrete(name, f"By how much {peer.device} trails while it leaves")
    block.sampled.append(
        f"{name} = {number(delay / (delay + peer.plant.sampled.period))}*(pre({name}) + {fall});"
    )


def _add_stand_in(block: Block, member: Member, peers: Sequence[Member], before: Sequence[Member]) -> None:
    """The extra part is fed forward, with a lead that makes up for the device's mean delay."""
    parts, period, lacking = member.parts, member.plant.sampled.period, []
    for n, peer in enumerate(peers, 1):
        part = "r" if peer is member else f"r{n}"
        if peer is not member:
            block.discrete(part, f"Part of {peer.device}")
            reference = following_filter(parts.factors[peer.device], parts.desired, period)
            add_filter(block, reference, part, "w", part, f"the part of {peer.device}")
        _add_weight(block, f"weight{n}", _goal(peer, peers), f"Weight of the part of {peer.device}")
        _add_tail(block, f"tail{n}", peer, f"out{n}*(pre(weight{n}) - weight{n})")
        lacking.append(f"(1 - weight{n} - tail{n})*{part}")
    called = "*".join(f"out{peers.index(peer) + 1}" for peer in before) or "1"
    _add_weight(block, "duty", called, "1 while this device is the one to stand in", is_gated=True)
    block.discrete("extra", "What the weighted parts lack of the whole")
    block.sampled.append(f"extra = duty*({' + '.join(lacking)});")
    led = add_lead(block, member, "extra", "on")
    block.discrete("u_extra", "Change of the set point that gives it")
    block.sampled.append(f"u_extra = {total((1 / member.plant.response.steady, f'({led})'))};")
