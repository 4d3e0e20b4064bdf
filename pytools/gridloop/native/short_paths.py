"""Paths for other people's C code, whose `fopen` on Windows misreads UTF-8, as in C:\\Users\\José."""

import ctypes
import sys
from pathlib import Path

_LONGEST = 32768


def ascii_path(path: Path) -> Path:
    """On Windows, `path` with short (8.3) names down to the last that is not ASCII, if the disk has them.

    The names after it stay, since an FMU may look for "resources" in its path.
    """
    if sys.platform == "win32":
        for head in (path, *path.parents):
            if not head.name.isascii():
                short = ctypes.create_unicode_buffer(_LONGEST)
                if ctypes.windll.kernel32.GetShortPathNameW(str(head), short, _LONGEST):
                    return short.value / path.relative_to(head)
    return path
