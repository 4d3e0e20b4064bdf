"""Where the code of each component runs, so that no FMU meets another's code or global variables.

gridloop's own FMUs have no global state, unless the user's C has, and share one library. Any other instance
is foreign: it gets a copy of its library, which the system takes for another one, and which is unloaded after
each run. Where that is not enough, it gets a process.
"""

import ctypes
import math
import os
import pickle
import re
import shutil
import sys
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from gridloop.cosim.fmus.archive import content_hash, opened, stamp
from gridloop.cosim.fmus.binaries import Binary, locate
from gridloop.cosim.fmus.component import DescribedComponent
from gridloop.cosim.fmus.contents import Contents, contents_of
from gridloop.cosim.fmus.description import Description
from gridloop.cosim.fmus.proxy import Proxy
from gridloop.cosim.functions.host import RESOURCE, Host
from gridloop.cosim.system import fault
from gridloop.native.fmu_host import unload
from gridloop.native.supervisor import WorkerLost

MAX_COPIES, MAX_PROCESSES = 16, 128
TRIAL_SECONDS = 60.0


@dataclass(eq=False)
class Library:
    """A component's code: a `handle` in this process, a `proxy`, or the `host` of a Python function.

    `copy` is its FMU's hash and a number.
    """

    binary: Binary
    handle: int | None = None
    proxy: Proxy | None = None
    copy: tuple[str, int] | None = None
    contents: Contents | None = field(default=None, repr=False)
    host: Host | None = None

    @property
    def find(self) -> int | None:
        """What the kernel looks up symbols with, in place of the `handle`."""
        finder = self.proxy or self.host
        return finder.find if finder else None


# The copies that are in use in this process, or that the system would not unload.
_taken: dict[tuple[str, int], Library] = {}
_lock = threading.RLock()


class Libraries:
    """The code that one simulator has loaded. `kernel` gives the kernel's library.

    With a `scratch` folder, for a trial, each FMU runs there, in a process and from a copy of its files.
    """

    def __init__(self, kernel: Callable[[], ctypes.CDLL], scratch: Path | None = None) -> None:
        self._kernel, self._scratch = kernel, scratch
        self._own: dict[Description, Library] = {}
        self._foreign: dict[tuple[str, Description], Library] = {}
        self._instances: Counter[Description] = Counter()
        self._last_copy: dict[Description, Library] = {}
        self._binaries: dict[tuple[Description, int], Binary] = {}
        self._sharing: Counter[str] = Counter()
        self.hosts: dict[str, Host] = {}
        self.is_stale = False

    def load(self, component: DescribedComponent) -> Library:
        """The component's code, loaded if it is not yet."""
        description = component.description
        if description.is_function:
            with opened(component.fmu) as archive:
                host = self.hosts[component.name] = Host(pickle.loads(archive.read(RESOURCE)), self._kernel())
            return Library(Binary(component.fmu.parent, component.fmu), host=host)
        try:
            if description.is_shareable and not self._scratch:
                if description not in self._own:
                    binary = locate(component)
                    self._own[description] = Library(binary, ctypes.CDLL(str(binary.library))._handle)
                return self._own[description]
            if (key := (component.name, description)) not in self._foreign:
                self._instances[description] += 1
                with _lock:
                    self._foreign[key] = self._load_foreign(component)
            return self._foreign[key]
        except OSError as error:
            reason = re.sub(rf"^.*{re.escape(description.identifier)}\.\w+: ", "", str(error))
            message = (
                f'component "{component.name}": the binary of {component.fmu} cannot be loaded: {reason}'
            )
            raise fault(component.place, message) from error

    def note_run(self) -> None:
        """From now on, foreign code `is_stale`: it may remember this run."""
        self.is_stale = bool(self._foreign)

    def crash(self) -> str:
        """How an FMU's own process ended, if one has. Raises what else cut a call short, such as Ctrl-C."""
        for host in self.hosts.values():
            if interrupt := host.lost:
                host.lost = None
                raise interrupt
        for library in self._foreign.values():
            if library.proxy and (lost := library.proxy.lost):
                if not isinstance(lost, WorkerLost):
                    raise lost
                return str(lost)
        return ""

    def notices(self) -> tuple[str, ...]:
        """What the user should know about how the FMUs were loaded."""
        return tuple(
            f"{count + 1} instances of {fmu} share one library, since at most {MAX_COPIES} get their own. "
            "If it keeps its state in global variables, they disturb each other."
            for fmu, count in self._sharing.items()
        )

    def unload_foreign(self) -> None:
        """Unload other tools' FMUs, so that whatever they keep in global variables goes too."""
        libraries = list(dict.fromkeys(self._foreign.values()))
        for loaded in (self._foreign, self._instances, self._last_copy, self._sharing):
            loaded.clear()
        self.is_stale = False
        for library in reversed(libraries):
            if library.proxy:
                library.proxy.close()
            with _lock:
                if library.handle:
                    unload(library.handle)
                if _stays(library):
                    library.handle = None
                elif library.copy:
                    del _taken[library.copy]

    def close(self) -> None:
        """Unload all."""
        self.unload_foreign()
        while self._own:
            unload(self._own.popitem()[1].handle or 0)

    def _load_foreign(self, component: DescribedComponent) -> Library:
        description, binary = component.description, self._locate(component, 0)
        if self._scratch:
            folder = Path(shutil.copytree(binary.folder, self._scratch / "fmu", copy_function=shutil.copy))
            if binary.library.is_relative_to(binary.folder):
                return self._host(
                    component, Binary(folder, folder / binary.library.relative_to(binary.folder))
                )
            return self._host(component, Binary(folder, binary.library))
        fmu, contents = content_hash(stamp(component.fmu)), contents_of(binary, description.identifier)
        once = "canBeInstantiatedOnlyOncePerProcess" in description.capabilities
        is_apart = (once and not description.is_own) or contents.has_python
        is_apart = is_apart or _clashes(contents, description.is_from_omc)
        number = next((n for n in range(MAX_COPIES) if (fmu, n) not in _taken), None)
        if number is None:
            is_one_of_many = self._instances[description] > MAX_COPIES and description in self._last_copy
            if once or is_apart or not is_one_of_many:
                return self._host(component, binary)
            self._sharing[component.fmu.name] += 1
            return self._last_copy[description]
        binary = self._locate(component, number)
        try:
            handle = None if is_apart else ctypes.CDLL(str(binary.library))._handle
        except OSError:
            handle = None  # a fresh process may have room for it, and else tells the reason
        if handle:
            library = self._last_copy[description] = Library(binary, handle, contents=contents)
        else:
            library = self._host(component, binary)
        library.copy = fmu, number
        _taken[library.copy] = library
        return library

    def _locate(self, component: DescribedComponent, copy: int) -> Binary:
        if (key := (component.description, copy)) not in self._binaries:
            self._binaries[key] = locate(component, copy)
        return self._binaries[key]

    def _host(self, component: DescribedComponent, binary: Binary) -> Library:
        if sum(bool(library.proxy) for library in self._foreign.values()) >= MAX_PROCESSES:
            raise fault(
                component.place,
                f'component "{component.name}" needs a process of its own, and a system may have '
                f"{MAX_PROCESSES} such. Join several of them into one FMU.",
            )
        patience = TRIAL_SECONDS if self._scratch else math.inf
        proxy = Proxy(component.description, binary.library, self._kernel()._name, self._scratch, patience)
        return Library(binary, proxy=proxy)


def has_leftovers() -> bool:
    """Whether the system kept code of an FMU in this process after it was unloaded."""
    return any(library.contents and not library.handle for library in _taken.values())


def _clashes(contents: Contents, is_from_omc: bool) -> bool:
    """Whether the system might give the FMU a library or a variable that this process has already.

    It finds those beside the FMU's binary by name. omc's FMUs bring only solvers and runtimes, of which
    equal ones can be shared.
    """
    present = [other.contents for other in _taken.values() if other.contents]
    for other in present:
        has_other_code = any(other.hashes.get(name, code) != code for name, code in contents.hashes.items())
        if has_other_code or other.unique_variables & contents.unique_variables:
            return True
    brought = {name for other in present for name in other.hashes}
    return any(
        not is_from_omc if path.name.lower() in brought else _is_loaded(path.name)
        for path in contents.companions
    )


def _stays(library: Library) -> bool:
    """Whether the system kept any of its files after it was unloaded."""
    if not library.contents:
        return False
    files = [library.binary.library, *(library.binary.folder / path for path in library.contents.companions)]
    return any(_is_loaded(str(file)) for file in files)


def _is_loaded(name: str) -> bool:
    if sys.platform == "win32":
        find = ctypes.WINFUNCTYPE(ctypes.c_void_p, ctypes.c_wchar_p)(
            ("GetModuleHandleW", ctypes.windll.kernel32)
        )
        return bool(find(name))
    try:
        unload(ctypes.CDLL(name, os.RTLD_NOLOAD)._handle)
    except OSError:
        return False
    return True
