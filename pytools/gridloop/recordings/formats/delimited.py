"""CSV and other delimited text."""

import codecs
import csv
import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv
from numpy.typing import NDArray

from gridloop.errors import InputError
from gridloop.recordings.formats.layout import HEAD_ROWS, grid_table, is_value
from gridloop.recordings.options import ReadOptions, option
from gridloop.recordings.table import MAX_CELLS, MAX_COLUMNS, Table, check_size

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SEPARATORS = ("\t", ";", "|", ",", " ")
_SEPARATOR_NAMES = {"tab": "\t", r"\t": "\t", "space": " "}
_COMMENT = r"^\s*(#($|[^A-Z]|[A-Z][a-z ])|//|% |%%|```|sep=.\s*$)"
_HEAD_BYTES = 50_000
_MAX_LINE = 100 * MAX_COLUMNS


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    head = content[:200]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes) and head.count(0) < 0.6 * len(head):
            return encoding
    return None


def to_utf8(source: str, content: bytes, encoding: str | None) -> tuple[bytes, list[str]]:
    """The text in UTF-8 with plain line ends, and a notice if its encoding had to be assumed."""
    notices = []
    if encoding := encoding or _marked_encoding(content):
        try:
            content = content.decode(encoding).encode()
        except (LookupError, UnicodeError) as error:
            raise InputError(
                f"{source}: cannot be read as {encoding}: {error}. Check {option('encoding')}."
            ) from None
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\0\x1a")
    if b"\0" in content[:4096]:
        raise InputError(
            f"{source}: is neither text nor Excel, Parquet, MAT, COMTRADE or TDMS. Save it in one of these "
            "formats."
        )
    if not content.isascii():
        try:
            content.decode()
        except UnicodeDecodeError:
            content = content.decode("cp1252", errors="replace").encode()
            notices.append(
                f"{source}: is not UTF-8 and was read as Windows-1252. If names look wrong, set "
                f"{option('encoding')}."
            )
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content, notices


def _split_line(line: str, separator: str) -> list[str]:
    if separator == " ":
        cells = re.findall(r'"([^"]*)"|(\S+(?: +[\[(][^\])]*[\])])?)', line)
        return [quoted or bare for quoted, bare in cells]
    try:
        return [
            cell.strip() for cell in next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        ]
    except csv.Error:
        return [line]


def _find_separator(lines: list[str]) -> str:
    """The separator that leaves the most rows with the same number of cells, all of them clean."""

    def merit(separator: str) -> tuple[bool, float]:
        rows = [_split_line(line, separator) for line in lines]
        rows = [row for row in rows if len(row) > 1 and any(map(is_value, row))]
        if not rows:
            return False, 0.0
        width, agreeing = Counter(map(len, rows)).most_common(1)[0]
        # Splitting "1;2,5" at the comma, or "1, 2" at the space, leaves another separator inside a cell.
        inner = "[\t;|]|,$" if separator in ", " else "[\t;]"
        clean = sum(len(row) == width and not any(re.search(inner, cell) for cell in row) for row in rows)
        if separator == "," and all(
            re.fullmatch(r"\s*(-?\d+,\d+\s+)+-?\d+,\d+\s*", line) for line in lines[-3:]
        ):
            clean = 0
        return 2 * clean > agreeing and 3 * len(rows) >= with_digits, clean

    with_digits = sum(any(map(str.isdigit, line)) for line in lines)
    merits = {separator: merit(separator) for separator in _SEPARATORS}
    best = max(merits.values())
    if best[1] == 0:
        return ";"
    return next(s for s in _SEPARATORS if merits[s][0] == best[0] and merits[s][1] >= 0.6 * best[1])


def _split_at_spaces(lines: Any) -> Any:
    """Runs of blanks separate, except between a name and its unit, or inside quotes."""
    head = [_split_line(line, " ") for line in lines[:HEAD_ROWS].to_pylist()]
    rest = pc.utf8_split_whitespace(pc.utf8_trim_whitespace(lines[HEAD_ROWS:]))
    if pc.any(pc.match_substring(lines[HEAD_ROWS:], '"')).as_py():
        rest = pa.array([_split_line(line, " ") for line in lines[HEAD_ROWS:].to_pylist()], rest.type)
    return pa.concat_arrays([pa.array(head, rest.type), rest])


def _split(lines: Any, separator: str, quotes: bool) -> Any:
    if separator == " ":
        return _split_at_spaces(lines)
    if not quotes:
        return pc.split_pattern(lines, separator)
    mark = f"\\x{{{ord(separator):x}}}"
    cell = rf' *("[^"{mark}]*"|[^"{mark}]*) *'
    simple = pc.match_substring_regex(lines, f"^{cell}({mark}{cell})*$").to_numpy(zero_copy_only=False)
    plain = pc.split_pattern(pc.replace_substring(lines.filter(simple), '"', ""), separator)
    quoted = pa.array(
        [_split_line(line, separator) for line in lines.filter(~simple).to_pylist()], plain.type
    )
    return pa.concat_arrays([plain, quoted]).take(np.argsort(np.argsort(~simple, kind="stable")))


def _continued(lines: Any) -> list[int]:
    """The lines that go on with a quoted cell of the line before."""
    odd = np.flatnonzero(pc.count_substring(lines, '"').to_numpy() % 2)
    opens = pc.match_substring_regex(lines.take(odd), r'(^|[,;\t|]) *"[^"]*$').to_pylist()
    continued: list[int] = []
    for first, last, is_open in zip(odd.tolist(), odd[1:].tolist(), opens, strict=False):
        if is_open and last - first <= 20 and continued[-1:] != [first]:
            continued += range(first + 1, last + 1)
    return continued


def _lines(source: str, content: bytes) -> tuple[Any, NDArray[np.int64]]:
    """The rows, each with its line end, as a view of the content; and the number of each one's line."""
    ends = np.flatnonzero(np.frombuffer(content, np.uint8) == ord("\n")) + 1
    offsets, numbers = (
        np.concatenate([[0], ends, [len(content)]]).astype(np.int32),
        np.arange(1, len(ends) + 2),
    )
    if (lengths := np.diff(offsets)).max() > _MAX_LINE:
        raise InputError(
            f"{source}:{lengths.argmax() + 1}: the line is longer than {_MAX_LINE:,} characters."
        )

    def view() -> Any:
        return pa.StringArray.from_buffers(len(numbers), pa.py_buffer(offsets), pa.py_buffer(content))

    if b'"' in content and (continued := _continued(view())):
        offsets, numbers = np.delete(offsets, continued), np.delete(numbers, continued)
    return view(), numbers


def _read_any(source: str, content: bytes, options: ReadOptions) -> tuple[Table, str]:
    """The table in the text, however untidy, and its separator."""
    lines, numbers = _lines(source, content)
    first_bytes = np.frombuffer(content + b"\n", np.uint8)[np.frombuffer(lines.buffers()[1], np.int32)[:-1]]
    unusual = np.flatnonzero((first_bytes < ord("0")) | (first_bytes > ord("9")))
    comments, blanks = (
        unusual[pc.match_substring_regex(lines.take(unusual), pattern).to_numpy(zero_copy_only=False)]
        for pattern in (_COMMENT, r'^[\s,;|"]*$')
    )
    kept = np.delete(np.arange(len(lines)), np.concatenate([comments, blanks]))
    if not len(kept):
        raise InputError(f"{source}: is empty.")
    above = comments[comments < kept[0]]
    comment = lines[above[-1]].as_py().strip().lstrip("#%/ ") if len(above) else ""
    lines = lines[kept[0] : kept[-1] + 1] if kept[-1] - kept[0] < len(kept) else lines.take(kept)
    separator = options.get("separator") or _find_separator(
        [line.strip("\n")[:2000] for line in lines[:HEAD_ROWS].to_pylist()[-60:]]
    )
    separator = _SEPARATOR_NAMES.get(separator, separator)
    if len(separator) != 1 or separator in '"\n\r':
        raise InputError(f'{source}: {option("separator")} must be one character, "tab" or "space".')
    if separator != " " and len(content) > MAX_CELLS:
        check_size(source, len(lines), content.count(separator.encode()) // len(lines) + 1)
    table = grid_table(
        source,
        "delimited text",
        _split(lines, separator, b'"' in content),
        numbers[kept],
        decimal=options.get("decimal"),
        semicolons=separator == ";",
        comment=_split_line(comment, separator),
    )
    return table, separator


def _read_tidy(content: bytes, head: Table, separator: str, decimal: str | None) -> Table | None:
    """The table by Arrow's faster reader, if all of it is as tidy as `head` and has decimal points."""
    assert head.lines is not None
    if head.notices or separator == " " or not separator.isascii() or decimal == ",":
        return None
    first_line = int(head.lines[0])
    if len(content) > MAX_CELLS:
        check_size(head.source, content.count(b"\n"), len(head.columns))
    types = {
        f"f{k}": pa.float64() if column.numeric else pa.string() for k, column in enumerate(head.columns)
    }
    try:
        body = pyarrow.csv.read_csv(
            pa.py_buffer(content),
            pyarrow.csv.ReadOptions(use_threads=False, skip_rows=first_line - 1, column_names=list(types)),
            pyarrow.csv.ParseOptions(delimiter=separator, ignore_empty_lines=False, quote_char=False),
            pyarrow.csv.ConvertOptions(column_types=types, null_values=[""], strings_can_be_null=True),
        )
    except pa.ArrowInvalid:
        return None
    if all(cells.null_count for cells in body.columns):  # there may be blank lines
        return None
    columns = [
        replace(
            column,
            values=cells.to_numpy() if column.numeric else pc.ascii_trim_whitespace(cells).combine_chunks(),
        )
        for column, cells in zip(head.columns, body.columns, strict=True)
    ]
    return replace(head, columns=columns, lines=np.arange(first_line, first_line + len(body)))


def read_delimited(source: str, content: bytes, options: ReadOptions) -> Table:
    """The table in UTF-8 text."""
    head_end = content.find(b"\n", _HEAD_BYTES)
    if head_end > 0 and not any(content.find(mark, head_end) > 0 for mark in (b'"', b"#")):
        with suppress(InputError):  # the whole file may settle what its head leaves open
            head, separator = _read_any(source, content[:head_end], options)
            if tidy := _read_tidy(content, head, separator, options.get("decimal")):
                return tidy
    return _read_any(source, content, options)[0]
