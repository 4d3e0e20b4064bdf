"""Modelica text to a flat model, through omc."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

from gridloop.compiler import flat, openmodelica
from gridloop.compiler.frontends.omc import base_modelica, server
from gridloop.compiler.modifiers import WRAPPER
from gridloop.compiler.sources import Sources
from gridloop.errors import InputError
from gridloop.modelica_text.writer import quoted
from gridloop.native.supervisor import Limit, keep_worker, take_worker


def flatten(sources: Sources, modified: str) -> flat.Model:
    """The flat model of `modified`, the model's name with its modifiers."""
    omc = openmodelica.find_omc()
    if omc is None:
        raise InputError(f"OpenModelica's compiler, omc, was not found. {openmodelica.HOW_TO_GET}")
    libraries = {}
    for root in dict.fromkeys(name.parts[0] for name in sources.files):
        files = {n: (f.path.as_posix(), f.text) for n, f in sources.files.items() if n.parts[0] == root}
        first = next(f.path for n, f in sources.files.items() if n.parts[0] == root)
        tops = tuple(name for name, path in sources.top_level.items() if path in (first, first.parent))
        libraries[root] = server.Library(tops, files)
    words = frozenset(re.findall(r"\w+", modified)).union(*(file.words for file in sources.files.values()))
    with tempfile.TemporaryDirectory(prefix="gridloop-", ignore_cleanup_errors=True) as temporary:
        folder = Path(temporary).resolve()
        commands = (
            "loadString(" + quoted(f"model {WRAPPER} extends {modified}; end {WRAPPER};") + ")",
            'setCommandLineOptions("--baseModelica --baseModelicaOptions=scalarize -d=printStructuralParameters")',
            f"writeFile({quoted((folder / 'base').as_posix())}, instantiateModel({WRAPPER}))",
            f"writeFile({quoted((folder / 'said').as_posix())}, getErrorString())",
        )
        worker = take_worker(server.__name__)
        worker.send(server.Job(omc, folder, libraries, words, commands))
        worker.receive(Limit(600))
        keep_worker(worker)
        text, said, loading = (
            (folder / n).read_text(encoding="utf-8") for n in ("base", "said", "loading.txt")
        )
    if not text:
        raise InputError(f"{sources.model.place}: {loading}{said}")
    text = re.sub(
        r"(function '[^\n]*fromReal'[^\n]*\n(?:[^\n]*\n){2}    output 'Complex' 'result');",
        r"\1 = 'Complex'('re', 'im');",
        text,
    )
    model = base_modelica.read(text, sources.model.place)
    for names in re.findall(r"evaluated in the front-end: (.*)", said):
        for name in names.split(", "):
            if name in model.variables:
                model.variables[name] = replace(model.variables[name], structural=True)
    return model
