"""Linearising in a process of its own, so that another tool's FMU cannot take the caller down."""

import math
from collections.abc import Iterator

from gridloop.cosim.kernel.library import build_kernel
from gridloop.errors import GridloopError, InputError, SimulationError
from gridloop.linear.analysis import analyse
from gridloop.linear.experiment import Request
from gridloop.linear.model import Linearization
from gridloop.native.supervisor import Crashed, Limit, LimitExceeded, Worker


def analyse_apart(request: Request) -> Linearization:
    """As `analyse`. The settings' timeout holds for the whole of it."""
    build_kernel()
    timeout = request.settings.timeout or math.inf
    try:
        with Worker(__name__) as worker:
            worker.send(request)
            found: Linearization = worker.receive(Limit(timeout))
    except LimitExceeded:
        raise SimulationError(f"linearising took longer than the timeout of {timeout:g} s.") from None
    except Crashed as cause:
        raise SimulationError(f"an FMU crashed while it was being linearised: {cause}.") from None
    return found


def serve(requests: Iterator[Request]) -> Iterator[Linearization]:
    """The worker's side. Its errors go back as their text alone, without the signals of a run."""
    try:
        yield from map(analyse, requests)
    except GridloopError as error:
        raise (InputError if isinstance(error, InputError) else SimulationError)(str(error)) from None
