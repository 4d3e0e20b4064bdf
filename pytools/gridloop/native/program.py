"""Another program under the supervisor: a worker starts it, so it and its children end with that worker."""

import subprocess
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from gridloop.errors import InputError
from gridloop.native.supervisor import Limit, Worker

_Command = Sequence[str | Path]


def run_program(
    command: _Command, folder: Path, environment: Mapping[str, str], output: Path, limit: Limit
) -> int:
    """Run `command` with what it prints in `output`, and give its exit status. May raise WorkerLost."""
    output.touch()
    with Worker(__name__) as worker:
        worker.send((command, folder, dict(environment), output))
        return int(worker.receive(limit))


def serve(jobs: Iterator[tuple[_Command, Path, Mapping[str, str], Path]]) -> Iterator[int]:
    """The exit status of each command."""
    for command, folder, environment, output in jobs:
        try:
            with output.open("wb") as file:
                status = subprocess.call(command, cwd=folder, env=environment, stdout=file, stderr=file)
        except OSError as error:
            raise InputError(f"{command[0]} does not run: {error}") from error
        yield status
