"""Working out the participation factors of a specification, and refusing those that cannot be met."""

from collections.abc import Mapping
from functools import partial

import numpy as np

from gridloop.documents.formula import parse
from gridloop.linear.rational import ONE, ZERO, Rational, lag, root_text
from gridloop.synthesis.participation import Factor, Participation, Share, Shares
from gridloop.synthesis.schema import KINDS, SIGNALS, Channel, ChannelTable
from gridloop.synthesis.specification import Specification

MAX_ADAPTIVE = 5

_STEADY_TOLERANCE = 1e-3


def participation(spec: Specification, channel: Channel, fixed: Mapping[str, Rational]) -> Participation:
    """The factors of a channel, given the responses of its `fixed` devices. Refuses what cannot be met."""
    table, members = spec.definition.channels[channel], spec.definition.members(channel)
    forming = frozenset(name for name in members if spec.is_forming(name, channel))
    desired, target = _desired(spec, channel, bool(forming)), lag(table.roll_off)
    known = {}
    for name, response in fixed.items():
        with spec.about("devices", name, channel):
            known[name] = (ONE / response if name in forming else response) / desired
    shares = _shares(spec, channel, known)
    adaptive = {name: Share(shares[name], *ends) for name in shares if (ends := members[name].adaptive)}
    for name, share in adaptive.items():
        keys = ("devices", name, channel, "adaptive")
        if not share.lowest <= share.nominal <= share.highest:
            raise spec.fault(f"the nominal share, {share.nominal:.4g}, lies outside this range.", *keys)
        if len(adaptive) > MAX_ADAPTIVE:
            raise spec.fault(f"at most {MAX_ADAPTIVE} shares of a channel may adapt.", *keys)

    def at(changes: Shares) -> dict[str, Rational]:
        return _factors(spec, channel, known, target, {**shares, **changes})

    none = dict.fromkeys(adaptive, 0.0)
    base, raised = at(none), {share: at(none | {share: 1.0}) for share in adaptive}
    slopes = {name: {share: raised[share][name] - base[name] for share in adaptive} for name in members}
    factors = {
        name: Factor(base[name], {k: m for k, m in slopes[name].items() if m.gain}) for name in members
    }
    probe = {name: 0.37 + 0.11 * index for index, name in enumerate(adaptive)}
    for name, factor in at(probe).items():
        if not np.allclose(factor([0.1j, 1j, 10j]), factors[name].at(probe)([0.1j, 1j, 10j]), atol=1e-7):
            raise spec.fault("must be linear in the adaptive shares.", "devices", name, channel, "factor")
    found = Participation(channel, table, desired, target, factors, adaptive, forming)
    for name in members:
        _check_factor(spec, found, name)
    _check_steady_state(spec, found)
    return found


def _desired(spec: Specification, channel: Channel, has_forming: bool) -> Rational:
    table = spec.definition.channels[channel]
    keys = ("desired", channel, "forming" if table.forming else "following")
    written = spec.function(str(table.forming or table.following), *keys)
    if not written.gain:
        raise spec.fault("is zero, so there is nothing to share.", *keys)
    if written.lasting_poles:
        raise spec.fault(f"is unstable: it has a pole at {root_text(written.lasting_poles[0])}.", *keys)
    if channel == "p" and table.forming and not has_forming:
        raise spec.fault("nobody forms the frequency. Give a device `forming = true`.", *keys)
    if channel == "p" and table.following and has_forming:
        raise spec.fault(
            'a plant with a forming device is specified by "forming", frequency over power.', *keys
        )
    if table.forming and not written.steady < 0:
        raise spec.fault(
            f"{SIGNALS[channel]} must fall when the plant delivers more, so the steady gain must be "
            'negative, as in "-1/(H*s + D)".',
            *keys,
        )
    desired = ONE / written if table.forming else written
    whole = desired * lag(table.roll_off)
    if has_forming and not (ONE / whole).is_proper:
        raise spec.fault("is improper, with its roll-off: the frequency would have to lead the power.", *keys)
    if not has_forming and not whole.is_proper:
        raise spec.fault(
            f"is improper: the power would have to lead {SIGNALS[channel]}. Add a lag, or set roll_off.",
            *keys,
        )
    return desired


def _shares(spec: Specification, channel: Channel, fixed: Mapping[str, Rational]) -> dict[str, float]:
    """The steady shares of the low-pass devices: those given, and the rest in proportion to capacity."""
    members = spec.definition.members(channel)
    low = {name: table for name, table in members.items() if table.factor == "low_pass"}
    shares = {name: table.share for name, table in low.items() if table.share is not None}
    own = [
        spec.function(table.factor, "devices", name, channel, "factor")
        for name, table in members.items()
        if table.factor not in KINDS and set(parse(table.factor).names) <= {"s", *spec.definition.constants}
    ]
    rest = 1 - sum(shares.values()) - sum(m.steady for m in (*fixed.values(), *own) if not m.lasting_poles)
    rest = rest if rest > 1e-9 else 0.0
    others = {name: table for name, table in low.items() if name not in shares}
    return shares | {name: rest * part for name, part in _parts(spec, channel, others).items()}


def _parts(spec: Specification, channel: Channel, peers: Mapping[str, ChannelTable]) -> dict[str, float]:
    """Fractions by capacity, or equal ones if none of the peers has a capacity."""
    lacking = [name for name, table in peers.items() if table.capacity is None]
    if 0 < len(lacking) < len(peers):
        raise spec.fault('needs a "capacity", like the others of its kind.', "devices", lacking[0], channel)
    sizes = {name: 1.0 if table.capacity is None else table.capacity for name, table in peers.items()}
    return {name: size / (sum(sizes.values()) or 1.0) for name, size in sizes.items()}


def _factors(
    spec: Specification, channel: Channel, fixed: Mapping[str, Rational], target: Rational, shares: Shares
) -> dict[str, Rational]:
    members, known, pending = spec.definition.members(channel), dict(fixed), list[str]()

    def speed(table: ChannelTable) -> float:
        """Band- and high-pass devices take what the slower ones leave."""
        return {"band_pass": -(table.tau or 0.0), "high_pass": 1.0}.get(table.factor, -np.inf)

    def work_out(name: str) -> Rational:
        table = members[name]
        if table.factor == "low_pass":
            return Rational(shares[name]) * lag(table.tau or 0.0)
        if table.factor not in KINDS:
            others = {other: partial(factor, other) for other in members}
            return spec.function(table.factor, "devices", name, channel, "factor", factors=others)
        slower = sum((factor(other) for other in members if speed(members[other]) < speed(table)), ZERO)
        peers = {other: peer for other, peer in members.items() if speed(peer) == speed(table)}
        whole = target if table.tau is None else lag(table.tau)
        return Rational(_parts(spec, channel, peers)[name]) * (whole - slower)

    def factor(name: str) -> Rational:
        keys = ("devices", name, channel, "factor")
        if name in pending:
            raise spec.fault(f"the factors depend on each other: {' → '.join([*pending, name])}.", *keys)
        if name not in known:
            pending.append(name)
            with spec.about(*keys):
                known[name] = work_out(name)
            pending.pop()
        return known[name]

    return {name: factor(name) for name in (*fixed, *members)}


def _check_factor(spec: Specification, found: Participation, name: str) -> None:
    keys, factor = ("devices", name, found.channel, "factor"), found.factors[name]
    is_fixed = spec.definition.members(found.channel)[name].factor == "fixed"
    for shares in (found.nominal, *found.vertices(name)):
        m = factor.at(shares)
        if not m.is_proper:
            why = (
                "the device answers faster than the desired response" * is_fixed or "it would have to predict"
            )
            raise spec.fault(f"the factor {m} is improper: {why}.", *keys)
        if m.lasting_poles:
            why = " Either the device is unstable or the desired response has a zero there." * is_fixed
            raise spec.fault(
                f"the factor {m} is unstable, with a pole at {root_text(m.lasting_poles[0])}.{why}", *keys
            )
        if name in found.forming and not m.gain:
            raise spec.fault("a forming device inverts its factor, so its share must stay above 0.", *keys)
        response = found.response(name, shares)
        if not response.is_proper:
            way_out = (
                "Let its factor roll off less" if name in found.forming else "Let its factor roll off more"
            )
            raise spec.fault(
                f"the device would have to give {response}, which is improper. {way_out}.", *keys
            )
        # A forming device without a steady share integrates its power until that is zero.
        if lasting := [pole for pole in response.lasting_poles if pole or name not in found.forming]:
            raise spec.fault(
                f"the device would have to give {response}, which is unstable at {root_text(lasting[0])}.",
                *keys,
            )


def _check_steady_state(spec: Specification, found: Participation) -> None:
    members = spec.definition.members(found.channel)
    steady = {name: factor.at(found.nominal).steady for name, factor in found.factors.items()}
    held = sum(
        value for name, value in steady.items() if members[name].factor not in ("band_pass", "high_pass")
    )
    if found.desired.steady == 0 or abs(held - 1) <= _STEADY_TOLERANCE:
        return
    if held < 1:
        cause = f"nobody can hold {1 - held:.1%} of the steady state"
        way_out = "Band- and high-pass devices give nothing lasting: add a low_pass device, or raise a share"
    else:
        each = ", ".join(f"{name} {value:.1%}" for name, value in steady.items() if value > _STEADY_TOLERANCE)
        cause = f"the devices give {held:.1%} of the steady state ({each})"
        way_out = f"Lower a share, or ask for more: {held * found.desired.steady:.4g} at the steady state"
    raise spec.fault(f"{cause}. {way_out}.", "desired", found.channel)
