"""The devices of a specification, each with its factor, its model and its matching controllers."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from gridloop.synthesis.dead_time import pade
from gridloop.synthesis.matching.controller import METHODS, Matching, match, methods, problem_of
from gridloop.synthesis.participation import Participation, Share
from gridloop.synthesis.plant import Plant, plant
from gridloop.synthesis.schema import FEEDBACK, SIGNALS, Channel, ChannelTable
from gridloop.synthesis.shares import participation
from gridloop.synthesis.specification import Specification, class_name

PlantOf = Callable[[Specification, str, Channel], Plant]

_log = logging.getLogger("gridloop")


@dataclass(frozen=True, eq=False)
class Member:
    """One device in one channel. Its first matching is the one to use; a fixed device has none.

    `scale` is the whole plant's power for one unit of the device's.
    """

    device: str
    parts: Participation
    table: ChannelTable
    scale: float
    plant: Plant
    matchings: tuple[Matching, ...] = ()

    @property
    def channel(self) -> Channel:
        return self.parts.channel

    @property
    def name(self) -> str:
        """Such as `wind_p`."""
        return f"{self.device}_{self.channel}"

    @property
    def is_forming(self) -> bool:
        return self.device in self.parts.forming

    @property
    def taken(self) -> str:
        """The letter of the quantity that it answers."""
        return "p" if self.is_forming else SIGNALS[self.channel]

    @property
    def given(self) -> str:
        """The letter of the quantity that it answers with."""
        return "f" if self.is_forming else self.channel

    @property
    def unit(self) -> str:
        """That of its response, as the whole plant counts it."""
        return self.parts.table.signal_unit if self.is_forming else self.parts.table.power_unit

    @property
    def base(self) -> float:
        """What it gives while nothing is asked of it."""
        return self.parts.table.nominal if self.is_forming else self.plant.levels[0]

    @property
    def base_port(self) -> str:
        """The controller's input that holds `base`."""
        return "f_ref" if self.is_forming else f"{self.channel}_base"

    @property
    def shares(self) -> dict[str, Share]:
        """The adaptive shares that its factor depends on."""
        return {name: self.parts.adaptive[name] for name in self.parts.factors[self.device].slopes}

    @property
    def has_feedback(self) -> bool:
        return any(matching.method in FEEDBACK for matching in self.matchings)

    def class_of(self, matching: Matching) -> str:
        """Such as `WindActive`, or `WindActivePid` for a further method."""
        further = "" if matching is self.matchings[0] else matching.method.title()
        return f"{class_name(self.device)}{'Active' if self.channel == 'p' else 'Reactive'}{further}"


def design_members(spec: Specification, plant_of: PlantOf = plant) -> list[Member]:
    """Every member. All that can be refused without a controller is, before any is designed."""
    members = [one for channel in spec.definition.channels for one in _shared_out(spec, channel, plant_of)]
    problems = {}
    for member in members:
        if member.table.factor != "fixed":
            with spec.about("devices", member.device, member.channel):
                problems[member] = problem_of(member.parts, member.device, member.table, member.plant)
    if not problems:
        raise spec.fault("every device is fixed, so there is no controller to design.", "devices")
    done = {}
    for member, problem in problems.items():
        matchings = []
        for method in methods(member.table, member.plant, bool(member.shares), member.is_forming):
            _log.info("Designing %s.%s: %s", member.device, member.channel, METHODS[method])
            with spec.about("devices", member.device, member.channel):
                matchings.append(match(member.parts, member.device, problem, method))
        done[member] = replace(member, matchings=tuple(matchings))
    return [done.get(member, member) for member in members]


def _shared_out(spec: Specification, channel: Channel, plant_of: PlantOf) -> Iterator[Member]:
    tables = spec.definition.members(channel)
    plants = {name: plant_of(spec, name, channel) for name in tables}
    # A forming device's factor is the inverse of its response, and a dead time has none.
    fixed = {
        name: plants[name].response * pade(plants[name].delay * (not spec.is_forming(name, channel)), 4)
        for name, table in tables.items()
        if table.factor == "fixed"
    }
    parts = participation(spec, channel, fixed)
    for name, table in tables.items():
        yield Member(name, parts, table, spec.definition.devices[name].scale, plants[name])
