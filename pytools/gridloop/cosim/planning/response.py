"""When an FMU's outputs follow its inputs, and how the user is told what a trial made of it."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from enum import Enum
from typing import NamedTuple

from gridloop.cosim.system import Component, OutputTiming


class Response(Enum):
    """When an FMU's outputs follow a change of its inputs."""

    AT_ONCE = "its outputs follow its inputs as soon as they are read"
    IN_STEP = "its outputs depend directly on its inputs, but follow them only when it steps"
    UNSEEN = "no output was seen to depend directly on its inputs"
    NEVER = "no output depends directly on its inputs, and it refuses to be read after they are set"
    FAILED = "the trial failed, so its outputs are taken to follow its inputs as soon as they are read"

    @property
    def timing(self) -> OutputTiming:
        """The value of a component's `timing` that states this."""
        if self is Response.IN_STEP:
            return "after-step"
        return "immediate" if self in (Response.AT_ONCE, Response.FAILED) else "no-feedthrough"


class Verdict(NamedTuple):
    """An FMU's response, and the outputs that were seen to depend directly on inputs only in a step."""

    response: Response
    jumping: frozenset[str] = frozenset()


Probe = Callable[[int], Verdict | None]
STATED = {one.timing: one for one in (Response.AT_ONCE, Response.IN_STEP, Response.NEVER)}


def timings(components: Sequence[Component], verdicts: Mapping[int, Verdict]) -> dict[str, str]:
    """For each component whose timing was tried or stated: which it is, and why."""
    return {
        components[number].name: f"{response.timing}: "
        + ("stated in the study" if components[number].timing else f"by trial; {response.value}")
        for number, (response, _) in verdicts.items()
    }


def timing_notices(components: Sequence[Component], verdicts: Mapping[int, Verdict]) -> Iterator[str]:
    """Where a trial has moved a component by a step, or could not tell whether to."""
    for number, (response, _) in verdicts.items():
        component = components[number]
        if not component.timing and response is Response.IN_STEP:
            yield (
                f'component "{component.name}" gets its inputs before each step: in a trial, its outputs '
                'depended on them directly but followed only when it stepped. State timing = "after-step" to '
                'confirm this, or "no-feedthrough" if the inputs act only through states.'
            )
        elif response is Response.FAILED:
            yield (
                f'component "{component.name}" failed in the trial of its timing, so its outputs may lag by '
                'a step. State its timing: "immediate", "after-step" or "no-feedthrough".'
            )
