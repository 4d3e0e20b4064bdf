import re
from dataclasses import replace
from types import SimpleNamespace

import pytest

from gridloop.compiler import Request
from gridloop.compiler.frontends.omc.base_modelica import read
from gridloop.compiler.pipeline import translate
from gridloop.compiler.targets.fmu import write_fmu
from gridloop.native.toolchain import host_platform


def quoted(text):
    """Base Modelica tells the call of a declared function from that of a built-in one by its quotes."""
    names = "|".join(re.findall(r"(?:function|class) (\w+)", text))
    call = rf'external [^(;]*\(|"(?:[^"\\]|\\.)*"|\b({names})\('
    return re.sub(call, lambda found: f"'{found[1]}'(" if found[1] else found[0], text)


@pytest.fixture
def translated(tmp_path):
    """From Base Modelica, as omc would give it, with the library `Site` in the test's folder."""

    def run(text):
        (tmp_path / "Site").mkdir(exist_ok=True)
        model = read(f"package M\n{quoted(text)}\nend M;", "M.mo:1")
        return translate(replace(model, roots={"Site": tmp_path / "Site"}), "M.mo:1")

    return run


@pytest.fixture
def built(translated, tmp_path):
    def run(text, **options):
        request = Request("M", **{"platforms": (host_platform().name,), "tolerance": 1e-9} | options)
        output = tmp_path / f"M{len(list(tmp_path.iterdir()))}.fmu"
        about = SimpleNamespace(description="", documentation="", experiment={})
        write_fmu(translated(text), request, about, output)
        return str(output)

    return run
