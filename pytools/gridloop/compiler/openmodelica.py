"""Building an FMU with the user's own OpenModelica."""

import logging
import os
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from contextlib import suppress
from functools import cache
from pathlib import Path

from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.parameters import scalar_elements
from gridloop.compiler.request import Request
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.writer import quoted
from gridloop.native.program import run_program
from gridloop.native.supervisor import Limit, WorkerLost
from gridloop.native.toolchain import host_platform

HOW_TO_GET = (
    "Install OpenModelica from https://openmodelica.org/download/, then put `omc` on the PATH or set "
    "OPENMODELICAHOME to its folder."
)
MOST_SECONDS = 3600

_SESSION = """
import sys
from OMPython import OMCSessionLocal
session = OMCSessionLocal(omhome=sys.argv[1], timeout=120)
session.sendExpression(sys.argv[2], parsed=False)
"""


def find_omc() -> Path | None:
    """`omc` in OPENMODELICAHOME, which OpenModelica's Windows installer sets, or else on the PATH."""
    home = os.environ.get("OPENMODELICAHOME")
    found = (home and shutil.which("omc", path=Path(home) / "bin")) or shutil.which("omc")
    return Path(found).resolve() if found else None


def _omc() -> Path:
    omc = find_omc()
    if omc is None:
        raise InputError(f"OpenModelica's compiler, omc, was not found. {HOW_TO_GET}")
    return omc


def identity() -> str:
    """The version of the omc that would build."""
    return _version(_omc())


@cache
def _version(omc: Path) -> str:
    try:
        answer = subprocess.run([omc, "--version"], capture_output=True, text=True, timeout=60, check=True)
    except (OSError, subprocess.SubprocessError) as error:
        raise InputError(f"{omc} does not run: {error}") from error
    return answer.stdout.strip()


def environment() -> dict[str, str]:
    """For omc's process. One from conda calls the C compiler and CMake that were installed beside it."""
    return os.environ | {"PATH": os.pathsep.join([*os.get_exec_path(), str(_omc().parent)])}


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
    return [f"loadFile({quoted(file.as_posix())}, uses = false)" for file in files]


def build(request: Request, sources: Sources, modified: str, output: Path) -> None:
    """Write the FMU. omc's warnings become notices, and its errors the message."""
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
        shutil.move(folder / f"{name}.fmu", output)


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
