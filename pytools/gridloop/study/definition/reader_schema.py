"""The keys that tell the reader about a recording, wherever a study names one."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from gridloop.documents.fields import Key, Number, Positive, Section, listed


class ReaderKeys(Section):
    """What `recordings.read_recording` can be told about a file. Each meaning says when it is needed."""

    time: Annotated[
        str | None,
        Key("two time columns disagree, or none is recognised", example='`"Stamp"`, `"DATE+TIME"`'),
    ] = None
    time_unit: Annotated[
        str | None, Key("a time in numbers is not in seconds and does not say so", example='`"ms"`')
    ] = None
    step: Annotated[
        Positive | None,
        Key("there is no time column, or its stamps are coarser than the sampling", example="`0.1`"),
    ] = None
    date_order: Annotated[
        Literal["dmy", "mdy", "ymd"] | None,
        Key(
            "`01/02/2024` can be either month; dates with points are day first",
            example='`"dmy"`, `"mdy"`, `"ymd"`',
        ),
    ] = None
    timezone: Annotated[
        str | None, Key("local stamps pass a clock change", example='`"Europe/Helsinki"`, `"+01:00"`')
    ] = None
    separator: Annotated[
        str | None, Key("cells are told apart by something unusual", example='`":"`, `"tab"`')
    ] = None
    decimal: Annotated[
        Literal[".", ","] | None,
        Key(
            "nothing in the file shows which number `1,234` is. Between semicolons the same goes for "
            "`1.234`; there a column whose every value has three decimals is read as fractions, with "
            "a notice",
            example='`","`, `"."`',
        ),
    ] = None
    encoding: Annotated[str | None, Key("names come out wrong", example='`"cp1250"`')] = None
    table: Annotated[
        str | None,
        Key(
            "there are several sheets, groups or matrices, or a text column stacks several series",
            example='`"Test 2"`',
        ),
    ] = None
    missing: Annotated[
        Annotated[list[Number], BeforeValidator(listed)] | None,
        Key("the logger writes a number where it has no reading", example="`[-999]`"),
    ] = None

    def reader_options(self) -> dict[str, Any]:
        """The keywords for `read_recording`."""
        return {key: getattr(self, key) for key in ReaderKeys.model_fields if key in self.model_fields_set}
