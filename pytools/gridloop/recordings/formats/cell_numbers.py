"""Columns of text cells to numbers, whichever mark is the decimal one."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.recordings.options import option

NO_VALUE = (
    "nan", "na", "n/a", "n.a.", "null", "none", "-", "--", "---", "?", "#n/a", "#nv", "#div/0!", "#value!",
    "#ref!", "#num!", "inf", "-inf", "+inf", "infinity", "-infinity",
)  # fmt: skip
NUMBER = r"[-+−]?(?:\d[\d.,'’ " + "\u00a0\u202f" + r"]*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_PLAIN = r"^[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?$"
_SWITCHES = {"true": 1.0, "on": 1.0, "false": 0.0, "off": 0.0}
_OTHER = {".": ",", ",": "."}


def _matches(cells: Any, pattern: str) -> Any:
    return pc.match_substring_regex(cells, pattern).fill_null(False)


def _any(mask: Any) -> bool:
    return bool(pc.any(mask).as_py())


def _floats(cells: Any) -> NDArray[np.float64]:
    return np.asarray(cells.cast(pa.float64()).to_numpy(zero_copy_only=False))


def _either_way(mark: str) -> str:
    """1,234: a decimal fraction, or over a thousand."""
    return rf"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}$"


def _surely_grouped(mark: str) -> str:
    """1,234.5 or 1,234,567."""
    return rf"^[-+]?[1-9]\d{{0,2}}[{mark}]\d{{3}}(([{mark}]\d{{3}})+|([{mark}]\d{{3}})*[{_OTHER[mark]}]\d*)$"


def _shows_decimal(cells: Any, mark: str) -> bool:
    fraction = _matches(cells, rf"^[-+]?\d*[{mark}]\d+([eE][-+]?\d+)?$")
    return _any(pc.and_not(fraction, _matches(cells, _either_way(mark)))) or _any(
        _matches(cells, _surely_grouped(_OTHER[mark]))
    )


def _is_mains_frequency(cells: Any, mark: str) -> bool:
    """50,015 or 50 in every row."""
    mains = _matches(cells.drop_null(), rf"^(4[7-9]|5[0-29]|6[01])([{mark}]\d{{3}})?$")
    return bool(pc.all(mains).as_py()) and _any(pc.match_substring(cells, mark))


def _mostly_numbers(cells: Any) -> bool:
    sample = cells.drop_null()
    sample = sample.take(np.arange(0, len(sample), len(sample) // 200 + 1))
    sample = sample.filter(pc.invert(pc.is_in(pc.utf8_lower(sample), pa.array(NO_VALUE))))
    numbers = pc.and_not(_matches(sample, f"^{NUMBER}$"), _matches(sample, r"\.\d\d?\.|^\d{8} \d{6}"))
    return 2 * int(pc.sum(numbers).as_py() or 0) >= len(sample)


@dataclass(frozen=True)
class NumberReader:
    """Reads the columns of one file, which share a decimal mark unless one shows otherwise."""

    columns: list[Any]
    decimal: str | None
    semicolons: bool
    place: Callable[[int], str]
    notices: list[str]

    @cached_property
    def _marks_shown(self) -> set[str]:
        heads = [cells[:1000] for cells in self.columns]
        shown = {mark for mark in ".," if any(_shows_decimal(cells, mark) for cells in heads)}
        return shown or {mark for mark in ".," if any(_is_mains_frequency(cells, mark) for cells in heads)}

    def _doubt(self, cells: Any, mark: str) -> str:
        row = pc.index(_matches(cells, _either_way(mark)), True).as_py()
        place = f'{self.place(row)}: in "{cells[row]}"'
        return f'{place}, "{mark}" may be the decimal mark or may separate thousands.'

    def _settle(self, cells: Any, mark: str) -> None:
        """Take a mark that nothing in the file explains as the decimal one, or refuse to guess."""
        if mark == "." and not self.semicolons:
            return
        # Between semicolons both marks are customary. Fixed decimals would not leave 950 beside 1,200.
        if not self.semicolons or _any(_matches(cells, r"^[-+]?\d{1,3}$")):
            raise self._refuse(cells, mark)
        self.notices.append(
            f"{self._doubt(cells, mark)} It is taken as the decimal mark; if that is wrong, set "
            f'{option("decimal")} to "{_OTHER[mark]}".'
        )

    def _refuse(self, cells: Any, mark: str) -> InputError:
        return InputError(f'{self._doubt(cells, mark)} Set {option("decimal")} to "." or ",".')

    def _grouping_mark(self, cells: Any) -> str | None:
        """The mark that separates thousands in this column, if one does."""
        if self.decimal:
            return _OTHER[self.decimal]
        doubtful = []
        for mark in ".,":
            if _any(_matches(cells, _surely_grouped(mark))):
                return mark
            if _any(_matches(cells, _either_way(mark))) and not _shows_decimal(cells, mark):
                doubtful.append(mark)
        for mark in doubtful:
            if _OTHER[mark] in self._marks_shown or len(doubtful) > 1:
                raise self._refuse(cells, mark)
            if mark not in self._marks_shown:
                self._settle(cells, mark)
        return None

    def _quickly(self, cells: Any) -> NDArray[np.float64] | None:
        """The numbers of a column that has nothing but numbers with the file's one decimal mark."""
        with suppress(pa.ArrowInvalid):
            commas = self.decimal == "," or (self.decimal is None and "," in self._marks_shown)
            points = not commas and (self.decimal or not self.semicolons or "." in self._marks_shown)
            if not commas and not _any(pc.match_substring_regex(cells[:1000], "," if points else "[.,]")):
                return _floats(cells)
            if commas and not _any(pc.match_substring(cells, ".")):
                return _floats(pc.replace_substring(cells, ",", "."))
        return None

    def read(self, cells: Any) -> tuple[NDArray[np.float64], NDArray[np.intp]] | None:
        """The column's numbers, and the rows whose text is no number; None for a column of text."""
        if not _mostly_numbers(cells):
            switch = pc.index_in(pc.utf8_lower(cells[:100]), pa.array(list(_SWITCHES)))
            if switch.null_count > cells[:100].null_count:
                return None
            switch = pc.index_in(pc.utf8_lower(cells), pa.array(list(_SWITCHES)))
            values = _floats(pa.array(list(_SWITCHES.values())).take(switch))
        elif (quick := self._quickly(cells)) is not None:
            return quick, np.empty(0, np.intp)
        else:
            text = pc.replace_substring(pc.utf8_normalize(cells, "NFKC"), "−", "-")
            text = pc.replace_substring_regex(text, r"['’ ](\d{3})", r"\1")
            text = pc.replace_substring_regex(text, r"[dD]([-+]?\d+)$", r"e\1")
            if mark := self._grouping_mark(text):
                grouped = _matches(text, f"{_either_way(mark)}|{_surely_grouped(mark)}")
                text = pc.if_else(grouped, pc.replace_substring(text, mark, ""), text)
            text = pc.replace_substring(text, ",", ".")
            values = _floats(pc.if_else(_matches(text, _PLAIN), text, None))
        unread = np.flatnonzero(np.isnan(values) & cells.is_valid().to_numpy(zero_copy_only=False))
        marked = pc.is_in(pc.utf8_lower(cells.take(unread)), pa.array(NO_VALUE)).to_numpy(
            zero_copy_only=False
        )
        return values, unread[~marked]
