"""Linearising in a process of its own, so that another tool's FMU cannot take the caller down."""

import math
import os
import time
import traceback

from gridloop.cosim.kernel.library import build_kernel
from gridloop.cosim.worker import attach
from gridloop.errors import GridloopError, InputError, SimulationError
from gridloop.linear.analysis import analyse
from gridloop.linear.experiment import Request
from gridloop.linear.model import Linearization
from gridloop.native.supervisor import GONE, Worker


def analyse_apart(request: Request) -> Linearization:
    """As `analyse`. The settings' timeout holds for the whole of it."""
    build_kernel()
    worker, deadline = Worker(__name__), time.monotonic() + (request.settings.timeout or math.inf)
    try:
        worker.send(request)
        while (answer := worker.receive(0.1)) is None:
            if time.monotonic() > deadline:
                raise SimulationError(
                    f"linearising took longer than the timeout of {request.settings.timeout:g} s."
                )
        if isinstance(answer, GridloopError):
            raise answer
        if answer == GONE:
            raise SimulationError(f"an FMU crashed while it was being linearised: {worker.cause_of_death()}.")
        assert isinstance(answer, Linearization)
        return answer
    finally:
        worker.end()


def serve() -> None:
    """Answer one request."""
    jobs, send = attach()
    try:
        send(analyse(jobs.get()))
    except GridloopError as error:
        send((InputError if isinstance(error, InputError) else SimulationError)(str(error)))
    except Exception:
        send(SimulationError(f"gridloop itself failed:\n{traceback.format_exc()}"))
    os._exit(0)
