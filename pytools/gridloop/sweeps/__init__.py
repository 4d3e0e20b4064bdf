"""Sweeps: a study at many points, on all cores or on a Dask cluster.

`points` chooses the values and `job` builds the FMUs once. A `pool` or `cluster` of `worker`s runs them, each
in a `child` process. The `journal` keeps every outcome, and `run_table` gathers them.
"""

from gridloop.sweeps.api import sweep

__all__ = ["sweep"]
