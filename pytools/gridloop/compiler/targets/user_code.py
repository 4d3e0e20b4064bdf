"""The user's C as it lies in an FMU's `sources/external`, with the wrappers that the model calls."""

import re

from gridloop import locations
from gridloop.compiler.emit import c_text
from gridloop.compiler.model.externals import UserCode
from gridloop.errors import UnsupportedError

RUNTIME_FILES = ("external.c", "utilities.c", "ModelicaUtilities.h")

# Other Modelica tools include these before a function's own Include, and users' code counts on that.
_USUAL_HEADERS = ("<math.h>", "<stdio.h>", "<stdlib.h>", "<string.h>", '"ModelicaUtilities.h"')


def units(code: UserCode) -> list[str]:
    """The files to compile besides `all.c`."""
    return [f"external/{name}" for name in ("gl_calls.c", *code.units)] if code.sites else []


def files(code: UserCode) -> dict[str, bytes]:
    """By their names in `sources`."""
    header = (locations.FMU_RUNTIME / "optional" / "ModelicaUtilities.h").read_bytes()
    found = {
        "gl_calls.c": _calls(code).encode(errors="surrogateescape"),
        "ModelicaUtilities.h": header,
        **code.files,
    }
    return {f"external/{name}": data for name, data in found.items()}


def definitions(code: UserCode) -> dict[str, int]:
    """The macros that size the runtime's `external.c`."""
    return {
        "GL_C_SITES": code.sites,
        "GL_C_OBJECTS": code.objects,
        "GL_C_STRINGS": len(code.strings),
        "GL_C_MEMORY": code.memory,
        "GL_C_SAMPLED": int(code.is_sampled),
    }


def check_all_are_called(code: UserCode, model_c: str) -> None:
    """A call whose results nothing reads is dropped, and with it whatever it does to its object."""
    called = set(re.findall(r"^gl_c_function gl_c_(\d+);", model_c, re.MULTILINE))
    for wrapper, number in code.wrappers.items():
        if (
            wrapper.takes_object
            and str(number) not in called
            and not wrapper.function.endswith(".destructor")
        ):
            raise UnsupportedError(
                f"{wrapper.function}, an external function that is called only for its side effects, "
                "is not supported by the embedded compiler."
            )


def _line(label: str) -> str:
    """Has the compiler's messages name the function."""
    return f"#line 1 {c_text.string(label.encode())}"


def _calls(code: UserCode) -> str:
    lines = ["/* The Include annotations of the model's external functions, and the calls of those. */"]
    lines += [f"#include {header}" for header in _USUAL_HEADERS]
    strings = (c_text.string(text.encode(errors="surrogateescape")) for text in code.strings)
    lines.append(f"\nconst char *const gl_c_strings[] = {{{', '.join([*strings, '0'])}}};")
    for text, function in code.includes.items():
        lines += ["", _line(f"the Include of {function}"), text]
    included = (data.decode(errors="replace") for name, data in code.files.items() if name not in code.units)
    declared = set(re.findall(r"\w+", "\n".join([*code.includes, *included])))
    for wrapper, number in code.wrappers.items():
        lines += ["", _line(f"the call of {wrapper.function}")]
        if wrapper.name not in declared and not wrapper.has_header:
            lines.append(wrapper.prototype)
        parameters = "const double *gl_x, double *gl_y, void **gl_objects, const char *const *gl_strings"
        lines += [f"void gl_c_{number}({parameters}) {{", *(f"    {line}" for line in wrapper.body), "}"]
    return "\n".join(lines) + "\n"
