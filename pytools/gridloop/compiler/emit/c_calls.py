"""The C functions behind opaque calls."""

from gridloop.compiler import scalars
from gridloop.compiler.emit import c_text
from gridloop.compiler.emit.c_expressions import Translator, render
from gridloop.compiler.model.dae import Slot


def definitions(translator: Translator) -> list[str]:
    """Those of all calls that `translator` has met, after what they need."""
    bodies: dict[scalars.Opaque, list[str]] = {}

    def define(function: scalars.Opaque) -> None:
        if function in bodies:
            return
        if isinstance(function, scalars.Iteration):
            lines = _loop(function, translator)
            for inner in function.calls:
                define(inner)
        else:
            lines = function.body.splitlines()
        bodies[function] = lines

    for function in list(translator.called):
        define(function)
    declarations = dict.fromkeys(text for function in bodies for text in function.declarations)
    return [
        *declarations,
        *(
            _definition(translator.called[function], function.results, body)
            for function, body in bodies.items()
        ),
    ]


def _definition(name: str, results: int, body: list[str]) -> str:
    return (
        f"typedef struct {{\n    double y[{results}];\n}} {name}_results;\n\n"
        f"static {name}_results {name}(gl_instance *m, const double *x) {{\n"
        f"    {name}_results results;\n    double *y = results.y;\n"
        + "".join(f"    {line}\n" for line in body)
        + "    return results;\n}\n"
    )


def _loop(loop: scalars.Iteration, translator: Translator) -> list[str]:
    count = loop.results
    symbols = enumerate([*loop.carried, *loop.steady])
    inner = translator.inside((symbol, f"{'y' if i < count else 'x'}[{i}]") for i, symbol in symbols)
    updates = [(f"next[{i}]", inner.node(update)) for i, update in enumerate(loop.updates)]
    return [
        f"for (int i = 0; i < {count}; i++) y[i] = x[i];",
        f"for (long pass = 0; y[0] != 0 && pass < {scalars.MOST_PASSES}; pass++) {{",
        f"    double next[{count}];",
        *(f"    {line}" for line in render(updates, _number)),
        f"    for (int i = 0; i < {count}; i++) y[i] = next[i];",
        "}",
    ]


def _number(leaf: Slot | float) -> str:
    assert not isinstance(leaf, Slot), "a loop is given what it reads as arguments"
    return c_text.number(leaf)
