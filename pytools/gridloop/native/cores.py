"""How many workers this machine can keep busy."""

import math
import os
from contextlib import suppress
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")
# A container's CPU time and the period that it is for, in versions 2 and 1 of Linux's control groups.
_QUOTA_FILES = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))


def usable_cores() -> int:
    """The cores that this process may run on, a container's quota included."""
    import psutil

    counts = [os.cpu_count() or 1]
    with suppress(AttributeError):  # macOS has no affinity
        counts.append(len(psutil.Process().cpu_affinity()))
    for names in _QUOTA_FILES:
        with suppress(OSError, ValueError):  # no quota is "max", or -1
            quota, period = (int(word) for name in names for word in (_CGROUP / name).read_bytes().split())
            if quota > 0 and period > 0:
                counts.append(math.ceil(quota / period))
    return min(counts)
