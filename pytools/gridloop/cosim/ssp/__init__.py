"""Systems in and out of SSP archives, the Modelica Association's format for coupled FMUs."""

from gridloop.cosim.ssp.reader import Structure, read_ssp
from gridloop.cosim.ssp.writer import write_ssp

__all__ = ["Structure", "read_ssp", "write_ssp"]
