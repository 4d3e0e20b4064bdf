"""The keys that tell the reader about a recording, wherever a study names one."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from gridloop.documents.fields import Number, Positive, Section, listed


class ReaderKeys(Section):
    """What `recordings.read_recording` can be told about a file."""

    time: str | None = None
    time_unit: str | None = None
    step: Positive | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    timezone: str | None = None
    separator: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None
    table: str | None = None
    missing: Annotated[list[Number], BeforeValidator(listed)] | None = None

    def reader_options(self) -> dict[str, Any]:
        """The keywords for `read_recording`."""
        return {key: getattr(self, key) for key in ReaderKeys.model_fields if key in self.model_fields_set}
