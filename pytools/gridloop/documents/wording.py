"""Numbers and counts as the terminal and the reports write them."""

import json
import math
import re
import shlex
from collections.abc import Mapping, Sequence
from pathlib import PurePath

import numpy as np


def number(value: float) -> str:
    """Five significant digits, enough for a millihertz; a dash for a value that does not exist."""
    if math.isnan(value):
        return "-"
    return f"{value:.0f}" if 1e5 <= abs(value) < 1e10 else f"{value + 0.0:.5g}"


def quantity(value: float, unit: str) -> str:
    """A number with its unit."""
    return f"{number(value)} {unit}" if unit and not math.isnan(value) else number(value)


def counted(count: int, noun: str) -> str:
    """Such as "1 run" or "2,000 runs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def abridged(value: object, limit: int = 8) -> str:
    """A value as a study file spells it, with a long list cut short."""
    if isinstance(value, Mapping):
        return f"{{ {', '.join(f'{key} = {abridged(item, limit)}' for key, item in value.items())} }}"
    if isinstance(value, list | tuple | np.ndarray):
        rest = [f"… ({len(value):,} in all)"] if len(value) > limit else []
        return f"[{', '.join([*(abridged(item, limit) for item in value[:limit]), *rest])}]"
    if isinstance(value, float):
        return f"{value:.10g}"
    return str(value).lower() if isinstance(value, bool) else str(value)


def spelt(value: object, is_nested: bool = False) -> str:
    """A value in full, as `--set` takes it."""
    if isinstance(value, Mapping):
        return f"{{{','.join(f'{key}={spelt(item, True)}' for key, item in value.items())}}}"
    if isinstance(value, list | tuple | np.ndarray):
        return f"[{','.join(spelt(item, True) for item in value)}]"
    if isinstance(value, bool | np.bool_):
        return str(value).lower()
    if is_nested and isinstance(value, str | PurePath):
        return json.dumps(str(value), ensure_ascii=False) if "'" in str(value) else f"'{value}'"
    return str(value)


def gap(value: float, reference: float) -> str:
    """How far `value` lies from `reference`, also in percent of it."""
    if math.isnan(difference := value - reference):
        return "-"
    return f"{difference:+.3g}" + (f" ({difference / abs(reference):+.1%})" if reference else "")


def judgement(passed: Sequence[bool]) -> str:
    """One sentence on a run's expectations."""
    if not passed:
        return "No expectations"
    if all(passed):
        return "The expectation holds" if len(passed) == 1 else f"All {len(passed)} expectations hold"
    return f"{passed.count(False)} of {counted(len(passed), 'expectation')} failed"


def command_line(*arguments: str) -> str:
    """A `gridloop` command to paste into a shell. Double quotes work on Windows too, so they come first."""

    def quoted(word: str) -> str:
        if re.fullmatch(r"[\w./:=+-]+", word):
            return word
        return shlex.quote(word) if re.search(r'["$`!]', word) else f'"{word}"'

    return " ".join(["gridloop", *map(quoted, arguments)])
