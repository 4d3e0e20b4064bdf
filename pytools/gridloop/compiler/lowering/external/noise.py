"""The MSL's random numbers."""

from gridloop.compiler import scalars
from gridloop.compiler.lowering import arrays
from gridloop.compiler.lowering.arrays import Value
from gridloop.compiler.model.dae import Dae

_GENERATORS = {
    f"ModelicaRandom_xorshift{kind}": f"gl_xorshift{kind}" for kind in ("64star", "128plus", "1024star")
}
_SEED = "ModelicaRandom_automaticGlobalSeed"
# Every GlobalSeed sets the hidden state of impureRandom. Nothing else reads it, and that function is refused.
_HIDDEN_STATE = "ModelicaRandom_setInternalState_xorshift1024star"

FUNCTIONS = {*_GENERATORS, _SEED, _HIDDEN_STATE}


def call(dae: Dae, name: str, arguments: list[Value]) -> list[Value]:
    """A generator gives a number and its next state."""
    if name == _HIDDEN_STATE:
        return []
    if name == _SEED:
        return _function(dae, name, 1, "y[0] = gl_automatic_seed(m);")()
    state = arrays.items(arguments[0])
    *following, number = _function(dae, name, len(state) + 1, f"{_GENERATORS[name]}(x, y);")(*state)
    return [number, arrays.stack(following)]


def _function(dae: Dae, name: str, results: int, body: str) -> scalars.Opaque:
    known = next((one for one in dae.opaques if one.name == name), None)
    if not known:
        known = scalars.Opaque(
            name, results, body, lambda *_: [0] * results, (dae.externals.include("random.c"),)
        )
        dae.opaques.append(known)
    return known
