"""Linear systems as components: one generic FMU in C, which takes the matrices as parameters."""

from gridloop.cosim.state_space.block import LinearBlock, Shape
from gridloop.cosim.state_space.fmu import is_state_space, parameters_of, state_space_fmu
from gridloop.cosim.state_space.systems import block_of
from gridloop.cosim.state_space.transfer import transfer_block

__all__ = [
    "LinearBlock",
    "Shape",
    "block_of",
    "is_state_space",
    "parameters_of",
    "state_space_fmu",
    "transfer_block",
]
