"""How a key is declared, the kinds of value that it holds, and how a refused one becomes a message."""

import math
import os
import re
from dataclasses import KW_ONLY, dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    ValidationError,
    ValidationInfo,
)
from pydantic_core import ErrorDetails, PydanticCustomError

from gridloop.documents.document import Table
from gridloop.documents.formula import Lookup, parse
from gridloop.documents.frames import Frame, Source
from gridloop.errors import InputError, did_you_mean

_Section = TypeVar("_Section", bound="Section")


@dataclass(frozen=True)
class Key:
    """What a key's type and default leave unsaid: `step: Annotated[Positive, Key("The step")] = 0.1`.

    Attributes
    ----------
    meaning
        Its row of the manual, in which {default} stands for its default. Keys with equal `Key`s share a row.
    default
        In words, where the default is no value that a file could hold.
    flag, example
        Further cells of the row: how the command line sets it, and values that it may have.
    passed_to
        A class that takes the key as a keyword of the same name; see `Section.keywords_for`.
    """

    meaning: str
    _: KW_ONLY
    default: str = ""
    flag: str = ""
    example: str = ""
    passed_to: type | None = None


class Section(BaseModel):
    """A table of a study file or a specification, with a `Key` on each field. Unknown keys are errors."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def declared(cls) -> dict[str, Key]:
        """The `Key` of each field."""
        fields = cls.model_fields.items()
        return {name: item for name, field in fields for item in field.metadata if isinstance(item, Key)}

    @classmethod
    @cache
    def keys_passed_to(cls, receiver: type) -> tuple[str, ...]:
        """The keys that are declared as keywords of `receiver`."""
        return tuple(name for name, key in cls.declared().items() if key.passed_to is receiver)

    def keywords_for(self, receiver: type) -> dict[str, Any]:
        """Those of the keys passed to `receiver` that have a value."""
        return {
            key: value for key in self.keys_passed_to(receiver) if (value := getattr(self, key)) is not None
        }


def is_formula(value: object) -> bool:
    """Whether a value is computed: as in a spreadsheet, it then starts with "="."""
    return isinstance(value, str) and value.startswith("=")


def computed(value: Any, lookup: Lookup | None) -> Any:
    """`value` as plain Python, with its formulas worked out."""
    if isinstance(value, str):
        if lookup is None or not is_formula(value):
            return str(value)
        result = np.asarray(parse(value)(lookup)).tolist()
        return (
            int(result) if isinstance(result, float) and abs(result) < 2**53 and result % 1 == 0 else result
        )
    if isinstance(value, list | tuple):
        return [computed(item, lookup) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value


def _resolve(value: Any, info: ValidationInfo) -> Any:
    try:
        return computed(value, info.context)
    except InputError as error:
        raise ValueError(str(error)) from error


def _number(value: Any, info: ValidationInfo) -> Any:
    if type(value) is not float:
        value = _resolve(value, info)
    if isinstance(value, str):
        raise ValueError(f'needs a number, not "{value[:60]}". A formula starts with "=".')
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e308:
        raise ValueError(f"needs a finite number, not {str(value).lower()[:60]}.")
    return value


def _value(value: Any, info: ValidationInfo) -> Any:
    def check(item: Any) -> None:
        if isinstance(item, list):
            for element in item:
                check(element)
        elif not isinstance(item, int | float | str) or (isinstance(item, float) and math.isnan(item)):
            raise ValueError(f"needs a number, true or false, text or a list of them, not {str(item)[:60]}.")

    check(value := _resolve(value, info))
    return value


def _points(value: Any, info: ValidationInfo) -> NDArray[np.float64]:
    rows = value if isinstance(value, np.ndarray) else _resolve(value, info)
    try:
        points = np.asarray(rows, dtype=np.float64)
    except (ValueError, TypeError, OverflowError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 2 or not len(points) or not np.isfinite(points).all():
        raise ValueError("needs [time, value] pairs of finite numbers, such as [[0, 50.0], [5, 49.8]].")
    if (back := np.flatnonzero(np.diff(points[:, 0]) < 0)).size:
        raise ValueError(f"time goes back from {points[back[0], 0]:g} to {points[back[0] + 1, 0]:g}.")
    return points


def path_in(value: Any) -> Path:
    """The absolute path that a value of a document names."""
    if not isinstance(value, str | os.PathLike):
        raise ValueError("needs a path in quotes.")
    if isinstance(value, str) and (found := re.search("[\a\b\t\n\v\f\r]", value)):
        escape = "\\" + "abtnvfr"[ord(found[0]) - ord("\a")]
        raise ValueError(
            f"the {escape} in this path was read as a control character. "
            "Write paths with /, or in TOML in 'single quotes'."
        )
    path = Path(os.path.expanduser(os.fspath(value).replace("\\", "/")))  # noqa: PTH111 (never raises)
    return Path(getattr(value, "folder", ""), path).absolute()


def _source(value: Any) -> Source:
    if not isinstance(value, Frame | str | os.PathLike):
        raise ValueError("needs a path in quotes or, from Python, a pandas DataFrame.")
    return value if isinstance(value, Frame) else path_in(value)


def _formula_text(value: Any) -> str:
    if isinstance(value, bool) or not isinstance(value, str | int | float):
        raise ValueError("needs a name or a formula in quotes.")
    try:
        return parse(str(value)).text
    except InputError as error:
        raise ValueError(str(error)) from error


def _interval(value: list[float]) -> list[float]:
    if len(value) != 2 or value[0] >= value[1]:
        raise ValueError("needs [from, to] in seconds, the earlier time first.")
    return value


def _not_nan(value: Any, info: ValidationInfo) -> Any:
    return value if value in (math.inf, -math.inf) else _number(value, info)


def listed(value: Any) -> Any:
    """One item stands for a list of one."""
    return value if isinstance(value, list | tuple) else [value]


def refuse(key: str, message: str) -> PydanticCustomError:
    """An error that a section's own check raises about one of its keys."""
    return PydanticCustomError("about_key", "{message}", {"key": key, "message": message})


Number = Annotated[float, BeforeValidator(_number)]
Positive = Annotated[float, Field(gt=0), BeforeValidator(_number)]
NotNegative = Annotated[float, Field(ge=0), BeforeValidator(_number)]
Count = Annotated[int, Field(ge=0, lt=2**63), BeforeValidator(_number)]
Value = Annotated[Any, PlainValidator(_value)]
Points = Annotated[NDArray[np.float64], PlainValidator(_points)]
FilePath = Annotated[Path, PlainValidator(path_in)]
FileOrFrame = Annotated[Source, PlainValidator(_source)]
FormulaText = Annotated[str, PlainValidator(_formula_text)]
Interval = Annotated[list[Annotated[float, BeforeValidator(_not_nan)]], AfterValidator(_interval)]
Names = Annotated[list[str], BeforeValidator(listed)]


def validated(section: type[_Section], document: Table, lookup: Lookup | None = None) -> _Section:
    """`document` as a `section`; the first mistake raises with its place. Formulas read `lookup`."""
    try:
        return section.model_validate(document, context=lookup)
    except ValidationError as error:
        # A misspelt key also makes the right one missing; the misspelling is the cause.
        first = min(error.errors(), key=lambda item: item["type"] != "extra_forbidden")
        raise InputError(_message(first, section, document)) from None


def _message(error: ErrorDetails, root: type[Section], document: Table) -> str:
    context = error.get("ctx", {})
    keys = (*error["loc"], context["key"]) if error["type"] == "about_key" else error["loc"]
    place, names = document.place_of(*keys), [key for key in keys if isinstance(key, str)]
    table = f"[{'.'.join(names[:-1])}]" if names[:-1] else "the file"
    match error["type"]:
        case "extra_forbidden":
            known = _keys_at(root, names[:-1])
            unused = [
                key for key in known if document.place_of(*keys[:-1], key) == document.place_of(*keys[:-1])
            ]
            hint = did_you_mean(names[-1], unused) or did_you_mean(names[-1], known)
            if not hint and "parameters" in known and len(names) > 2:
                hint = f" A parameter goes in `parameters = {{ {names[-1]} = ... }}`."
            hint = hint or f" Its keys are {', '.join(known)}."
            return f'{place}: {table} has no key "{names[-1]}".{hint}'
        case "missing":
            return f'{place}: {table} needs the key "{names[-1]}".'
        case "literal_error":
            choices = context["expected"].replace("'", '"')
            hint = did_you_mean(str(error["input"]), choices.split('"')[1::2])
            cause = f'"{error["input"]}" is not one of {choices}.{hint}'
        case "value_error":
            cause = str(context["error"])
        case "about_key":
            cause = context["message"]
        case "model_type" | "dict_type":
            cause = "needs a table of keys and values."
        case _:
            cause = f"{error['msg'].replace('Input should', 'should').replace('a valid ', 'a ')}."
    return f"{place}: {'.'.join(names)}: {cause}" if names else f"{place}: {cause}"


def _keys_at(section: type[Section], names: list[str]) -> list[str]:
    """The keys of the table that `names` lead to. Names that the user chose are passed over."""
    is_users_name = False
    for name in names:
        field = None if is_users_name else section.model_fields.get(name)
        is_users_name = field is not None and get_origin(field.annotation) is dict
        if field is not None:
            section = _section_in(field.annotation) or section
    return [field.alias or name for name, field in section.model_fields.items()]


def _section_in(annotation: Any) -> type[Section] | None:
    if get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Section):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
