"""What runs in a `supervisor.Worker`: it takes pickled jobs on stdin, and answers on stdout."""

import io
import os
import pickle
import queue
import signal
import sys
import threading
from importlib import import_module
from pathlib import Path
from typing import IO, Any

from gridloop.errors import GridloopError, SimulationError

# From winnt.h. The last keeps a crash from waiting at a dialog.
_EXTENDED_LIMITS, _KILL_ON_JOB_CLOSE, _DIE_ON_UNHANDLED_EXCEPTION = 9, 0x2000, 0x400


def print_to(path: Path | None) -> None:
    """Append what this process prints, from C too, to a file; with None, discard it."""
    _redirect(path or Path(os.devnull), "ab", 1, 2)


def _redirect(path: Path, mode: str, *descriptors: int) -> None:
    with path.open(mode) as stream:
        for descriptor in descriptors:
            os.dup2(stream.fileno(), descriptor)


def _listen(requests: IO[bytes], jobs: queue.SimpleQueue[object]) -> None:
    """The end of the input means that the caller is gone, and then not even hanging work may stay."""
    try:
        while True:
            jobs.put(pickle.load(requests))
    except EOFError:
        if sys.platform != "win32":
            os.killpg(os.getpid(), signal.SIGKILL)  # the group that this process leads
    finally:
        os._exit(0)


def _take_descendants_along() -> None:
    """Windows ends no process group, but it ends a job's processes when the job's last handle closes."""
    if sys.platform == "win32":
        import ctypes
        from ctypes.wintypes import HANDLE

        kernel = ctypes.WinDLL("kernel32")
        kernel.CreateJobObjectW.restype = kernel.GetCurrentProcess.restype = HANDLE
        job = HANDLE(kernel.CreateJobObjectW(None, None))
        limits = (ctypes.c_uint32 * 36)()  # JOBOBJECT_EXTENDED_LIMIT_INFORMATION, whose fifth word is flags
        limits[4] = _KILL_ON_JOB_CLOSE | _DIE_ON_UNHANDLED_EXCEPTION
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, limits, ctypes.sizeof(limits))
        kernel.AssignProcessToJobObject(job, HANDLE(kernel.GetCurrentProcess()))


def _die_of_crash(event: str, arguments: tuple[Any, ...]) -> None:
    """On Windows ctypes turns a crash into an OSError, and the process would go on with damaged memory."""
    if event in ("ctypes.set_exception", "ctypes.seh_exception"):  # Python has had both names
        # This ends it at once, with the crash's code as its status.
        os.kill(os.getpid(), int.from_bytes(arguments[0].to_bytes(4), signed=True))


def _serve(module: str) -> None:
    _take_descendants_along()
    if sys.platform == "win32":
        sys.addaudithook(_die_of_crash)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it is for the caller, which ends the work in good order
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    _redirect(Path(os.devnull), "rb", 0)
    print_to(None)
    for stream in (sys.stdout, sys.stderr):  # logs are UTF-8, and in Windows' code page "Δf" would raise
        assert isinstance(stream, io.TextIOWrapper)
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    serve = import_module(module).serve
    jobs: queue.SimpleQueue[object] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, jobs), daemon=True).start()

    def send(message: object) -> None:
        replies.write(pickle.dumps(message))
        replies.flush()

    try:
        for message in serve(iter(jobs.get, object())):
            send(message)
    except GridloopError as error:
        send(error)
    except Exception:
        import traceback

        send(SimulationError(f"gridloop itself failed:\n{traceback.format_exc()}"))
    os._exit(0)


if __name__ == "__main__":
    _serve(sys.argv[1])
