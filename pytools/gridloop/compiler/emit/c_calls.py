"""The C functions behind opaque calls."""

from gridloop.compiler.emit.c_expressions import Translator


def definitions(translator: Translator) -> list[str]:
    """Those of all calls that `translator` has met, after what they need."""
    declarations = dict.fromkeys(text for function in translator.called for text in function.declarations)
    return [
        *declarations,
        *(
            f"typedef struct {{\n    double y[{function.results}];\n}} {name}_results;\n\n"
            f"static {name}_results {name}(gl_instance *m, const double *x) {{\n"
            f"    {name}_results results;\n    double *y = results.y;\n"
            + "".join(f"    {line}\n" for line in function.body.splitlines())
            + "    return results;\n}\n"
            for function, name in translator.called.items()
        ),
    ]
