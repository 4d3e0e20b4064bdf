"""Finding and running the user's OpenModelica, and having it build a whole FMU."""

import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from platformdirs import user_data_path

from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.omc_dependencies import dependencies
from gridloop.compiler.parameters import scalar_elements
from gridloop.compiler.request import Request
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.writer import quoted
from gridloop.native.cache import CacheError, cached
from gridloop.native.program import run_program
from gridloop.native.supervisor import Limit, WorkerLost
from gridloop.native.toolchain import host_platform

TESTED_RELEASE = "1.26.3"
HOW_TO_DOWNLOAD = (
    "Install OpenModelica from https://openmodelica.org/download/. If gridloop does not find it then, put "
    "`omc` on the PATH or set OPENMODELICAHOME to its folder."
)
HOW_TO_GET = (
    "Install OpenModelica from https://openmodelica.org/download/, or run "
    "`gridloop doctor --install-openmodelica`. For one that is installed, put `omc` on the PATH or set "
    "OPENMODELICAHOME to its folder."
    if sys.platform != "win32"
    else HOW_TO_DOWNLOAD
)
MOST_SECONDS = 3600

# gridloop's master runs an FMU that holds this file by Model Exchange.
_ADVICE_FILE = "extra/org.gridloop/use-model-exchange.txt"
_ADVICE = (
    "Import it as Model Exchange, as gridloop does. As Co-Simulation, an FMU of omc's acts on an event only "
    "at the end of the communication step, and misses a pulse that lies inside one."
)
# The ModelicaServices that comes with the MSL's sources resolves no `modelica://` names.
_LOAD_RESOURCE = """within ModelicaServices.ExternalReferences;
function loadResource
  input String uri;
  output String fileReference;
algorithm
  fileReference := OpenModelica.Scripting.uriToFilename(uri);
end loadResource;"""

_SESSION = """
import sys
from OMPython import OMCSessionLocal
session = OMCSessionLocal(omhome=sys.argv[1], timeout=120)
session.sendExpression(sys.argv[2], parsed=False)
"""


def find_omc() -> Path | None:
    """`omc` in OPENMODELICAHOME, on the PATH, in `download_folder()`, or where its installers put it."""
    found = next(filter(None, (shutil.which("omc", path=folder) for folder in _search_path())), None)
    return Path(found).resolve() if found else None


def download_folder() -> Path:
    """Holds the `openmodelica-RELEASE` that `gridloop doctor` installs. It outlives the build cache."""
    return user_data_path("gridloop", appauthor=False)


def _search_path() -> Iterator[Path | None]:
    """None stands for the PATH."""
    if home := os.environ.get("OPENMODELICAHOME"):
        yield Path(home, "bin")
    yield None
    yield from _newest_first(download_folder(), "openmodelica-*")
    if sys.platform == "win32":
        for folder in (os.environ.get("PROGRAMFILES", "C:/Program Files"), "C:/"):
            yield from _newest_first(Path(folder), "OpenModelica*")
    elif sys.platform == "darwin":
        yield from (Path(home, "bin") for home in ("/opt/openmodelica", "/opt/local", "/opt/homebrew"))


def _newest_first(folder: Path, pattern: str) -> list[Path]:
    homes: list[Path] = []
    with suppress(OSError):
        homes = sorted(folder.glob(pattern), key=lambda home: [*map(int, re.findall(r"\d+", home.name))])
    return [home / "bin" for home in reversed(homes)]


def _omc() -> Path:
    omc = find_omc()
    if omc is None:
        raise InputError(f"OpenModelica's compiler, omc, was not found. {HOW_TO_GET}")
    return omc


def identity() -> str:
    """The version of the omc that would build. It is asked once, and again when its file has changed."""
    omc = _omc()
    file = omc.stat()
    return _remembered_version(omc, (file.st_size, file.st_mtime_ns, file.st_ctime_ns))


def release() -> str:
    """The numbers of `identity()`, such as 1.26.3."""
    numbers = re.search(r"\d+\.\d+\.\d+", identity())
    return numbers[0] if numbers else identity()


@cache
def _remembered_version(omc: Path, stamp: tuple[int, ...]) -> str:
    with suppress(OSError), omc.open("rb") as file:
        if file.read(2) == b"#!":  # a script stays the same when the omc that it starts is replaced
            return version_of(omc)

    def ask(folder: Path) -> None:
        (folder / "version").write_text(version_of(omc), encoding="utf-8")

    with suppress(CacheError):  # a read-only cache may hold all else that is needed
        return (cached("omc", [str(omc), str(stamp)], ask) / "version").read_text(encoding="utf-8")
    return version_of(omc)


def version_of(omc: Path) -> str:
    """What this omc says that it is."""
    try:
        answer = subprocess.run([omc, "--version"], capture_output=True, text=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(f"{omc} does not run: {error}") from error
    return answer.stdout.strip()


def environment() -> dict[str, str]:
    """For omc's process. One from conda gets the C compiler and CMake that were installed beside it.

    Without `CC`, that omc calls a compiler by the path that it had where the package was built.
    """
    beside = _omc().parent
    compiler = next(({"CC": path.name} for path in beside.glob("*-conda-*-cc")), {})
    return {**compiler, **os.environ, "PATH": os.pathsep.join([*os.get_exec_path(), str(beside)])}


def run_script(commands: list[str], folder: Path) -> str:
    """Have omc run `commands` in `folder`, and give its messages. No omc process outlives the call."""
    omc, script, messages = _omc(), folder / "commands.mos", folder / "messages.txt"
    lines = [f"cd({quoted(folder.as_posix())})", *commands]
    lines += ["messages := getErrorString()", f"writeFile({quoted(messages.as_posix())}, messages)"]
    script.write_text("".join(f"{line};\n" for line in lines), encoding="utf-8")
    # OMPython talks to omc through a port, which omc will not open as root. Batch mode opens none.
    command: list[str | Path] = [omc, script]
    if not (hasattr(os, "geteuid") and os.geteuid() == 0):
        command = [sys.executable, "-c", _SESSION, omc.parents[1], f"runScript({quoted(script.as_posix())})"]
    temporary = dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(folder))
    with suppress(WorkerLost):  # what it had printed by then is the best account
        run_program(command, folder, environment() | temporary, folder / "output.txt", Limit(MOST_SECONDS))
    if not messages.exists():
        said = (folder / "output.txt").read_text(encoding="utf-8", errors="replace")
        raise InputError(f"omc stopped before it had finished:\n{said[-2000:]}")
    return messages.read_text(encoding="utf-8", errors="replace").strip()


def load_commands(roots: tuple[Path, ...]) -> list[str]:
    """Commands that load these files and package folders, and nothing from elsewhere."""
    files = (root / "package.mo" if root.is_dir() else root for root in roots)
    commands = [f"loadFile({quoted(file.as_posix())}, uses = false)" for file in files]
    if any(root.name.removesuffix(".mo").partition(" ")[0] == "ModelicaServices" for root in roots):
        commands.append(f"loadString({quoted(_LOAD_RESOURCE)})")
    return commands


def build(request: Request, sources: Sources, modified: str, output: Path) -> set[Path]:
    """Write the FMU, and give the files besides Modelica sources that went into it.

    omc's warnings become notices, and its errors the message.
    """
    _check_options(request)
    _check_texts(request, sources)
    commands = [*load_commands(sources.roots), 'setCommandLineOptions("--fmiFlags=s:cvode")']
    if request.parameters:
        wrapper = f"model {WRAPPER} extends {modified}; end {WRAPPER};"
        commands.append(f"loadString({quoted(wrapper)})")
    model, name = WRAPPER if request.parameters else request.model, request.model.replace(".", "_")
    commands.append(f'buildModelFMU({model}, version = "2.0", fmuType = "me_cs", fileNamePrefix = "{name}")')
    with tempfile.TemporaryDirectory(prefix="gridloop-") as temporary:
        folder = Path(temporary).resolve()
        messages = re.split(r"\n(?=\[|Error|Warning|Notification)", run_script(commands, folder))
        said = "\n".join(text for text in messages if not re.match(r"(\[.*?\] )?Notification", text))
        said = re.sub(r"(?m)^(\[ *\d+%\]|-- ).*\n?", "", said)  # CMake's progress
        said = re.sub(r"\[(.+?):(\d+):\d+-\d+:\d+:\w+\]", r"\1:\2:", said).replace(WRAPPER, request.model)
        if not (folder / f"{name}.fmu").exists():
            raise InputError(f"{sources.model.place}: omc could not build {request.model}:\n{said[-4000:]}")
        _check_states(folder / f"{name}.fmu", request, sources)
        if said:
            logging.getLogger("gridloop").warning("omc, on %s:\n%s", request.model, said)
        _repack(folder / f"{name}.fmu", output)
    with zipfile.ZipFile(output) as archive:
        return dependencies(archive)


def _repack(built: Path, output: Path) -> None:
    """Add the advice. omc's `zip` may not mark names as UTF-8, which loses a resource under /home/josé."""
    try:
        old = zipfile.ZipFile(built, metadata_encoding="utf-8")
    except UnicodeDecodeError:
        old = zipfile.ZipFile(built)
    with old, zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED) as new:
        if b'numberOfEventIndicators="0"' not in old.read("modelDescription.xml"):
            new.writestr(_ADVICE_FILE, f"{_ADVICE}\n")
        for entry in old.infolist():
            new.writestr(entry, old.read(entry))


def advice(fmu: Path) -> str:
    """What whoever takes this FMU into another tool must know; mostly nothing."""
    with zipfile.ZipFile(fmu) as archive:
        return _ADVICE if _ADVICE_FILE in archive.namelist() else ""


def _check_states(fmu: Path, request: Request, sources: Sources) -> None:
    """omc 1.26's FMU of a hanging pendulum, whose states change during the run, starts upside down."""
    with zipfile.ZipFile(fmu) as archive:
        switches = re.search(rb'name="(\$|_D_)STATESET\d', archive.read("modelDescription.xml"))
    if switches:
        raise InputError(
            f"{sources.model.place}: {request.model} has a high index, and omc would choose its states anew "
            "during the run, which its FMUs get wrong. Write the model in states that suit the whole run, "
            "such as an angle, or mark such states with stateSelect = StateSelect.always."
        )


def _check_texts(request: Request, sources: Sources) -> None:
    """omc pastes the source's folder and the values of Strings into C without escaping them."""
    values = (item for name, value in request.parameters.items() for _, item in scalar_elements(name, value))
    for text in (*(root.as_posix() for root in sources.roots), *values):
        if isinstance(text, str) and re.search(r'["\\\n]', text):
            raise InputError(
                f"{text}: omc cannot take a quote, backslash or line break in a path or a String."
            )


def _check_options(request: Request) -> None:
    for fits, limit in (
        (request.fmi == 2, "FMI 2 FMUs"),
        (request.platforms == (host_platform().name,), "FMUs for this machine's platform"),
        (request.solver in ("auto", "implicit"), "FMUs that integrate with CVODE, the solver `auto`"),
    ):
        if not fits:
            raise InputError(f"through OpenModelica, gridloop builds only {limit}.")
