"""The margins of the modulated group in a study, whose wiring says what its units are."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from gridloop.cosim.fmus.description import split_index
from gridloop.errors import GridloopError, InputError, SimulationError
from gridloop.linear.api import linearization
from gridloop.linear.model import Linearization
from gridloop.linear.modulation.loop import Group
from gridloop.linear.modulation.result import ModulationMargins
from gridloop.linear.modulation.units import Unit, unit_of
from gridloop.study import Plan, Study
from gridloop.study.definition.case import element
from gridloop.study.definition.schema import Definition

BLOCK = "GridLoop.Controllers.SPM.Group"

_KEPT = {"simulation", "constants", "components", "connections", "inputs"}
_BUILD_KEYS = {"compiler", "front_end", "libraries"}

Content = dict[str, Any]


class Margins(NamedTuple):
    """Of one plan, whose scaling factor is `m`; NaN on level 0."""

    m: float
    stable: bool
    m_max: float
    delay_margin: float
    fails_after_exchange: bool = False


@dataclass(frozen=True, eq=False)
class StudyMargins:
    """Judges plans of one study. Units are linearised again only if a plan has others."""

    notices: dict[str, None] = field(default_factory=dict)
    _units: dict[str, list[Unit]] = field(default_factory=dict)
    _loops: dict[str, ModulationMargins] = field(default_factory=dict)

    def of(self, plan: Plan) -> Margins:
        """The margins that hold both during an exchange and outside it."""
        name, study = block_in(plan), plan.case.definition

        def setting(key: str) -> float:
            given = element(study.components[name].parameters, key)
            return float(plan.variable(f"{name}.{key}").start if given is None else given)  # type: ignore[arg-type]

        if not (level := setting("level")):
            return Margins(math.nan, True, math.inf, math.inf)
        count, period = len(plan.builds[name].description.arrays["p_mod"]), setting("T")
        if study.simulation.step > period * (1 + 1e-9):
            raise InputError(
                f"{plan.case.place('simulation', 'step')}: the step is longer than the sample period of "
                f'"{name}", so the margins would not be those of the runs. Set its T to the step.'
            )
        numbers = range(1, count + 1)
        graph = np.array([[setting(f"a[{i},{j}]") for j in numbers] for i in numbers])
        pinning = [setting(f"g[{i}]") for i in numbers]
        others = {key: part for key, part in study.components.items() if key != name}
        key = repr([others, study.connections, study.inputs, _constants_in_use(study), period, pinning])
        if key not in self._units:
            self._units[key] = list(self._linearized(plan, name, count, period))
        units, (m, horizon, delay) = self._units[key], map(setting, ("m", "T_pred", "T_delay"))
        graphs, ranges, verdicts, delays = [graph] * (level == 2) + [0 * graph], [], [], [math.inf]
        for links in graphs:
            loop = key + repr([links.tolist(), horizon, delay])
            if loop not in self._loops:
                group = Group([unit.linear for unit in units], links, period)
                self._loops[loop] = ModulationMargins(group, (), m, horizon, delay)
                self.notices.update(dict.fromkeys(self._loops[loop].warnings))
            first = self._loops[loop]
            here = first.at(m=m)
            ranges.append(first.m_max)
            verdicts.append(first.m_min < m < first.m_max or here.stable)
            delays += [here.delay_margin] if verdicts[-1] and links.any() else []
        margin = min(delays) if all(verdicts) else 0.0
        return Margins(m, all(verdicts), float(np.min(ranges)), margin, verdicts == [True, False])

    def _linearized(self, plan: Plan, name: str, count: int, period: float) -> Iterator[Unit]:
        """Each unit, with all that lies between its two ends at the block, where the study ends."""
        study = plan.case.definition
        content = study.model_dump(include=_KEPT | _BUILD_KEYS, exclude_unset=True, by_alias=True)
        content["simulation"] |= {"stop": plan.settings.stop, "record": [f"{name}.p_mod"]}
        content["connections"] = list(content["connections"].values())
        content["components"][name].setdefault("parameters", {})["level"] = 0
        last = Study.from_dict(content).run().signals.iloc[-1]
        if any(target.startswith(f"{name}.lost") for target in (*study.inputs, *study.connections)):
            self.notices["The margins are those of the whole graph, without the links that are lost."] = None
        content = _opened(content, name, [float(last[f"{name}.p_mod[{i + 1}]"]) for i in range(count)])
        for number in range(1, count + 1):
            own, start, end = _upstream(content, f"{name}_p_{number}"), *_ends(name, number)
            try:
                if start not in own["components"]:
                    raise InputError(f'no connections lead from "p_mod[{number}]" to "p[{number}]".')
                if any(link.get("delay") for link in own["connections"]):
                    # A delay is exact on a sampled signal, and a Padé approximation on any other.
                    sampler = {"D": [[1.0]], "dt": period, "inputs": ["u"], "outputs": ["y"]}
                    own["components"][start] = {"system": sampler}
                unit = unit_of(_at_the_end(Study.from_dict(own), start, end, plan.settings.stop), period)
            except GridloopError as error:
                error.args = (f'{plan.case.place("components", name)}: unit {number} of "{name}": {error}',)
                raise
            if sum(_ends(name, other + 1)[0] in own["components"] for other in range(count)) > 1:
                self.notices["The margins leave out what one unit's set point does to another's power."] = (
                    None
                )
            self.notices.update(dict.fromkeys(f"Unit {number}: {text}" for text in unit.warnings))
            yield unit


def block_in(plan: Plan) -> str:
    """The name of the study's group."""
    names = [name for name, part in plan.case.definition.components.items() if part.model == BLOCK]
    if len(names) != 1:
        raise InputError(
            f"{plan.case.place('components')}: the stable region needs one component whose model is "
            f'"{BLOCK}", but the study has {len(names) or "none"}.'
        )
    return names[0]


def _at_the_end(study: Study, start: str, end: str, stop: float) -> Linearization:
    """A unit that never comes to rest, as a battery under load, is taken as it is then."""
    try:
        return linearization(study, f"{start}.u", f"{end}.y", at=stop, trim=True)
    except SimulationError:
        return linearization(study, f"{start}.u", f"{end}.y", at=stop)


def _constants_in_use(study: Definition) -> Content:
    """Those that a formula of time or of s may read: all other formulas are worked out already."""
    texts = [entry.formula for entry in study.inputs.values()]
    texts += [part.transfer for part in study.components.values()]
    words = set(re.findall(r"\w+", " ".join(filter(None, texts))))
    return {name: value for name, value in study.constants.items() if name in words}


def _ends(name: str, number: int) -> tuple[str, str]:
    return f"{name}_p_mod_{number}", f"{name}_p_{number}"


def _owner(signal: str) -> str:
    return signal.partition(".")[0]


def _opened(content: Content, name: str, set_points: list[float]) -> Content:
    """With a gain of 1 in place of each end at the block, so that its connections keep their effect."""
    components = {key: part for key, part in content["components"].items() if key != name}
    inputs = {key: entry for key, entry in content.get("inputs", {}).items() if _owner(key) != name}
    renamed: dict[str, str] = {}
    for number, value in enumerate(set_points, 1):
        start, end = _ends(name, number)
        components |= {start: {"transfer": "1"}, end: {"transfer": "1"}}
        inputs[f"{start}.u"] = value
        renamed |= {f"{name}.p_mod[{number}]": f"{start}.y", f"{name}.p[{number}]": f"{end}.u"}
    connections = []
    for link in content["connections"]:
        ends = link["from"], link["to"]
        is_whole = any(_owner(end) == name and not split_index(end)[1] for end in ends)
        for index in [f"[{i + 1}]" for i in range(len(set_points))] if is_whole else [""]:
            source, target = (renamed.get(end + index, end + index) for end in ends)
            connections.append({**link, "from": source, "to": target})
    connections = [link for link in connections if name not in (_owner(link["from"]), _owner(link["to"]))]
    simulation = {key: value for key, value in content["simulation"].items() if key != "record"}
    return content | {
        "components": components,
        "connections": connections,
        "inputs": inputs,
        "simulation": simulation,
    }


def _upstream(content: Mapping[str, Any], last: str) -> Content:
    """Only the components that lead to the `last` one."""
    kept = {last}
    while (
        more := {_owner(link["from"]) for link in content["connections"] if _owner(link["to"]) in kept} - kept
    ):
        kept |= more
    return {
        **content,
        "components": {key: part for key, part in content["components"].items() if key in kept},
        "connections": [link for link in content["connections"] if _owner(link["to"]) in kept],
        "inputs": {key: entry for key, entry in content["inputs"].items() if _owner(key) in kept},
    }
