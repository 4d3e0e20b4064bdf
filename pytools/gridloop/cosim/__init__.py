"""FMUs to signals: loading, wiring, the native stepping kernel, SSP and real time.

`describe` tells what an FMU holds, and `check` finds the faults in a system's wiring, and `cautions` what is
doubtful in it; none runs any of an FMU's code.
`simulate` runs a system in a worker process, safe from FMUs that crash or hang, and an
`IsolatedSimulator` does so again and again. A `Simulator` runs it in this process: again and again with
other values, or a stretch at a time.
"""

from gridloop.cosim.fmus.description import Description, Variable
from gridloop.cosim.fmus.model_xml import describe
from gridloop.cosim.isolation import IsolatedSimulator, simulate, simulate_in_real_time
from gridloop.cosim.kernel.instance import Instance
from gridloop.cosim.kernel.shared_status import last_position
from gridloop.cosim.planning.cautions import cautions
from gridloop.cosim.planning.wiring import check
from gridloop.cosim.realtime.pacer import Timing
from gridloop.cosim.realtime.packets import Exchange
from gridloop.cosim.simulator import Coupling, Simulator
from gridloop.cosim.system import Component, Connection, Input, Settings, System
from gridloop.cosim.trace import Columns, RunError, Trace

__all__ = [
    "Columns",
    "Component",
    "Connection",
    "Coupling",
    "Description",
    "Exchange",
    "Input",
    "Instance",
    "IsolatedSimulator",
    "RunError",
    "Settings",
    "Simulator",
    "System",
    "Timing",
    "Trace",
    "Variable",
    "cautions",
    "check",
    "describe",
    "last_position",
    "simulate",
    "simulate_in_real_time",
]
