"""The arguments of FMI's functions, as far as is needed to pass them to another process.

A word is a scalar of `native.fmu_host`, or an array: `<` for one that is read and `>` for one that is
written, then the bytes of an element (or `texts` or `binaries`), and after `*` the position of the argument
that counts the elements, if there is more than one. The instance is at position 0.
"""

from functools import cache
from typing import NamedTuple


class Argument(NamedTuple):
    """`kind` is the host's word for it. An array has elements of `width` bytes."""

    kind: str
    width: int = 0
    counted_by: int | None = None


_BOTH = {
    "FreeInstance Terminate ExitInitializationMode EnterEventMode EnterContinuousTimeMode": "",
    "SetTime": "double",
    "SetContinuousStates": "<8*2 size",
    "GetContinuousStates GetEventIndicators GetNominalsOfContinuousStates": ">8*2 size",
}
_FMI2 = {
    "Instantiate": "text int text text callbacks int int",
    "SetDebugLogging": "int size <texts*2",
    "SetupExperiment": "int double double int double",
    "EnterInitializationMode": "",
    "DoStep": "double double int",
    "GetBooleanStatus": "int >4",
    "GetRealStatus": "int >8",
    "GetFMUstate FreeFMUstate": ">8",
    "SetFMUstate": "pointer",
    "SerializedFMUstateSize": "pointer >8",
    "SerializeFMUstate": "pointer >1*3 size",
    "DeSerializeFMUstate": "<1*2 size >8",
    "GetDirectionalDerivative": "<4*2 size <4*4 size <8*4 >8*2",
    "NewDiscreteStates": ">32",
    "CompletedIntegratorStep": "int >4 >4",
    "GetDerivatives": ">8*2 size",
    **{
        f"{verb}{name}": f"<4*2 size {way}{element}*2"
        for verb, way in (("Get", ">"), ("Set", "<"))
        for name, element in (("Real", 8), ("Integer", 4), ("Boolean", 4), ("String", "texts"))
    },
}
_ELEMENTS = {
    **{f"Float{bits}": bits // 8 for bits in (32, 64)},
    **{f"{sign}Int{bits}": bits // 8 for bits in (8, 16, 32, 64) for sign in ("", "U")},
    "Boolean": 1,
    "String": "texts",
}
_FMI3 = {
    "InstantiateModelExchange": "text text text bool bool pointer log",
    "InstantiateCoSimulation": "text text text bool bool bool bool <4*8 size pointer log pointer",
    "SetDebugLogging": "bool size <texts*2",
    "EnterConfigurationMode ExitConfigurationMode EnterStepMode EvaluateDiscreteStates": "",
    "EnterInitializationMode": "bool double double bool double",
    "DoStep": "double double bool >1 >1 >1 >8",
    "GetFMUState FreeFMUState GetNumberOfContinuousStates GetNumberOfEventIndicators": ">8",
    "SetFMUState": "pointer",
    "SerializedFMUStateSize": "pointer >8",
    "SerializeFMUState": "pointer >1*3 size",
    "DeserializeFMUState": "<1*2 size >8",
    "GetDirectionalDerivative": "<4*2 size <4*4 size <8*6 size >8*8 size",
    "UpdateDiscreteStates": ">1 >1 >1 >1 >1 >8",
    "CompletedIntegratorStep": "bool >1 >1",
    "GetContinuousStateDerivatives": ">8*2 size",
    "GetClock": "<4*2 size >1*2",
    "SetClock": "<4*2 size <1*2",
    "GetIntervalDecimal": "<4*2 size >8*2 >4*2",
    "GetShiftDecimal": "<4*2 size >8*2",
    "SetIntervalDecimal SetShiftDecimal": "<4*2 size <8*2",
    "GetBinary": "<4*2 size >8*5 >binaries*5 size",
    "SetBinary": "<4*2 size <8*5 <binaries*5 size",
    **{
        f"{verb}{name}": f"<4*2 size {way}{element}*4 size"
        for verb, way in (("Get", ">"), ("Set", "<"))
        for name, element in _ELEMENTS.items()
    },
}


@cache
def signatures(fmi: int) -> dict[str, list[Argument]]:
    """The arguments of each function of this version of FMI, by its name."""
    return {
        f"fmi{fmi}{name}": [
            _argument(word) for word in (words if "Instantiate" in name else f"pointer {words}").split()
        ]
        for names, words in (_BOTH | (_FMI2 if fmi == 2 else _FMI3)).items()
        for name in names.split()
    }


def _argument(word: str) -> Argument:
    kind, _, count = word.partition("*")
    counted_by = int(count) if count else None
    if kind[1:].isdecimal():
        return Argument(f"{kind[0]}bytes", int(kind[1:]), counted_by)
    return Argument(kind, 0, counted_by)
