"""Finding and reading a design specification, and working out its formulas."""

import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from gridloop.documents.document import Table, read_toml
from gridloop.documents.fields import validated
from gridloop.errors import InputError, did_you_mean
from gridloop.linear.rational import Rational, evaluated
from gridloop.locations import STUDIES
from gridloop.study.definition.overrides import normalised
from gridloop.study.definition.schema import OVERRIDABLE
from gridloop.synthesis.schema import KINDS, Channel, Definition

MAX_CHAIN = 20
BENCH = "Bench"

_NAME = r"[A-Za-z][A-Za-z0-9_]{0,59}"
_TAKEN = ("s", "pi", "true", "false", "and", "or", "not", "bench", "time", "package", *KINDS, *OVERRIDABLE)
_TAKEN_PACKAGES = ("bench", "gridloop", "modelica", "fmus", "results", "real", "integer", "boolean", "string")


class PlacedError(InputError):
    """An error that names its place already."""


@dataclass(frozen=True, eq=False)
class Specification:
    """A checked specification, with the place of each key. Its `document` includes the `overrides`."""

    path: Path
    document: Table
    definition: Definition
    overrides: Table

    @classmethod
    def load(cls, specification: str | os.PathLike[str]) -> "Specification":
        """The specification in a file, or the bundled one of that name."""
        path = _find(os.fspath(specification))
        document = read_toml(path)
        if "components" in document and "devices" not in document:
            raise InputError(f"{path}: this is a study, not a design specification; `gridloop run` takes it.")
        return cls.of(path, normalised(document) if "sweep" in document else document, Table())

    @classmethod
    def of(cls, path: Path, document: Table, overrides: Table) -> "Specification":
        """Raises for the first mistake in the document."""
        spec = cls(path, document, validated(Definition, document, _Constants(document).number), overrides)
        spec._check()
        return spec

    def place(self, *keys: str | int) -> str:
        """Where the item at these keys was written, such as `site.toml:14`."""
        return self.document.place_of(*keys)

    @property
    def package(self) -> str:
        """The name of the Modelica package that holds the controllers."""
        stem = class_name(re.sub(r"[^A-Za-z0-9]+", "_", self.path.stem))[:40]
        return self.definition.package or f"{stem if stem[:1].isalpha() else ''}Controllers"

    @property
    def title(self) -> str:
        return self.definition.title or self.path.stem

    def is_forming(self, device: str, channel: Channel) -> bool:
        """Whether the device imposes the channel's signal, rather than answering it with power."""
        return channel == "p" and self.definition.devices[device].forming

    def signal_step(self, channel: Channel) -> float:
        """The lasting change of the frequency or voltage in the design's disturbance."""
        table = self.definition.channels[channel]
        return table.step * (self._steady(channel) if table.forming else 1.0)

    def power_step(self, channel: Channel) -> float:
        """The size of the lasting change of the whole plant's power."""
        table = self.definition.channels[channel]
        return abs(table.step * (1.0 if table.forming else self._steady(channel)))

    def _steady(self, channel: Channel) -> float:
        table = self.definition.channels[channel]
        keys = ("desired", channel, "forming" if table.forming else "following")
        written = self.function(str(table.forming or table.following), *keys)
        return written.steady if written.steady and not written.lasting_poles else float(abs(written(1j)))

    def fault(self, message: str, *keys: str) -> InputError:
        """The error for the item at `keys`."""
        return PlacedError(f"{self.document.place_of(*keys)}: {'.'.join(keys)}: {message}")

    @contextmanager
    def about(self, *keys: str) -> Iterator[None]:
        """Errors in this block are about the item at `keys`, unless they name another."""
        try:
            yield
        except InputError as error:
            if isinstance(error, PlacedError) or str(error).startswith(f"{self.path}:"):
                raise
            raise self.fault(str(error), *keys) from error

    def function(
        self, text: str, *keys: str, factors: Mapping[str, Callable[[], Rational]] | None = None
    ) -> Rational:
        """The transfer function that the formula at `keys` gives. It may read constants and `factors`."""
        constants, known = _Constants(self.document), factors or {}
        with self.about(*keys):
            return evaluated(text, lambda name: known[name]() if name in known else constants(name, *known))

    def _check(self) -> None:
        definition = self.definition
        if not re.fullmatch(_NAME, self.package) or not self.package[0].isupper():
            raise self.fault(
                'needs one Modelica name that starts with a capital, as "MyControllers".', "package"
            )
        if self.package.lower() in _TAKEN_PACKAGES:
            raise self.fault("this name is taken; choose another.", "package")
        classes: dict[str, str] = {}
        for name, device in definition.devices.items():
            if not re.fullmatch(_NAME, name) or name.endswith(("_p", "_q")) or name.startswith("mu_"):
                raise self.fault(
                    "a name has letters, digits and _, and neither starts with mu_ nor ends in _p or _q.",
                    "devices",
                    name,
                )
            twin = classes.setdefault(name.replace("_", "").lower(), name)
            if name.lower() in _TAKEN or name in definition.constants or twin != name:
                raise self.fault("this name is taken; choose another.", "devices", name)
            for channel in device.channels.keys() - definition.channels.keys():
                raise self.fault(
                    f"there is no [desired.{channel}] to take part in.", "devices", name, channel
                )
        for channel in definition.channels:
            if not definition.members(channel):
                raise self.fault(f"no device has a table {channel}, so nobody gives it.", "desired", channel)
        for name, text in definition.constants.items():
            if name in _TAKEN:
                raise self.fault("this name is taken; choose another.", "constants", name)
            self.function(text, "constants", name)


class _Constants:
    """The numbers and transfer functions of `[constants]`, each worked out when first asked for."""

    def __init__(self, document: Table) -> None:
        written = document.get("constants")
        self.written = written if isinstance(written, dict) else {}
        self.known: dict[str, Rational] = {}
        self.pending: list[str] = []

    def __call__(self, name: str, *other_names: str) -> Rational:
        if name not in self.written:
            hint = did_you_mean(name, [*self.written, *other_names, *(KINDS if other_names else ())])
            raise InputError(f'there is no constant{" or device" * bool(other_names)} "{name}".{hint}')
        if name in self.pending or len(self.pending) > MAX_CHAIN:
            raise InputError(f'"{name}" depends on itself, or on a chain of more than {MAX_CHAIN} constants.')
        if name not in self.known:
            self.pending.append(name)
            try:
                self.known[name] = evaluated(str(self.written[name]), self)
            finally:
                self.pending.pop()
        return self.known[name]

    def number(self, name: str) -> float:
        if not self(name).is_constant:
            raise InputError(f'"{name}" is a transfer function, not a number.')
        return self(name).gain


def class_name(name: str) -> str:
    """`wind_farm` as `WindFarm`."""
    return "".join(part[:1].upper() + part[1:] for part in name.split("_"))


def bundled_specifications() -> dict[str, Path]:
    """The files by their names, such as `dvpp/testbed`."""
    return {f"{path.parts[-3]}/{path.stem}": path for path in sorted(STUDIES.glob("*/designs/*.toml"))}


def _find(given: str) -> Path:
    bundled = bundled_specifications()
    for candidate in (given, f"{given}.toml", bundled.get(given.removesuffix(".toml"), "")):
        if os.path.isfile(candidate):  # noqa: PTH113 (a name that is too long must not raise)
            return Path(candidate)
    raise InputError(
        f"{given}: there is no such file or bundled specification. The bundled ones are {', '.join(bundled)}."
    )
