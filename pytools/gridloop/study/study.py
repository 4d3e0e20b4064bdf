"""A study: loading it, changing its values and running it."""

import re
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from gridloop.documents.document import Table, table_of, texts
from gridloop.documents.python_data import captured, document_of
from gridloop.documents.wording import abridged
from gridloop.errors import InputError, did_you_mean
from gridloop.output import check_results_folder
from gridloop.progress import Progress, shows_progress
from gridloop.study import saving
from gridloop.study.components import Build
from gridloop.study.definition.case import DEFAULT_VARIANT, Case
from gridloop.study.definition.overrides import flat, overridden, overridden_where_possible
from gridloop.study.definition.references import check_references
from gridloop.study.definition.schema import Definition
from gridloop.study.files import find_study, read_study, study_name, whole_study
from gridloop.study.inputs import input_entry
from gridloop.study.plan import Plan, check_plots

if TYPE_CHECKING:
    from gridloop.study.results.result import Result
    from gridloop.study.simulation import Simulation


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """A checked study. It never changes: `with_values` and `with_inputs` give a new one.

    Attributes
    ----------
    name : str
        Its bundled name, or that of its file.
    path : Path or None
        Its file; None if it was made `from_dict`.
    variants : list of str
        The names of its variants; ``default`` if it has none.
    definition
        The content of the file, with an attribute for each key.

    Examples
    --------
    >>> study = gridloop.Study.load(gridloop.new_study("battery"))
    >>> study.variants
    ['with_battery', 'without_battery']
    >>> stronger = study.with_values({"battery.droop": 10.0})
    >>> [round(one.run().values["with_battery"]["nadir"], 2) for one in (study, stronger)]
    [49.86, 49.91]
    """

    path: Path | None
    document: Table
    hashes: Mapping[str, str]
    overrides: tuple[Table, ...] = ()
    _tables: dict[str, Any] = field(default_factory=dict)
    _name: str = ""

    @classmethod
    def load(
        cls,
        study: "str | PathLike[str] | Study",
        *,
        compiler: str | None = None,
        front_end: str | None = None,
        libraries: Iterable[str | PathLike[str]] = (),
    ) -> "Study":
        """Read and check a study.

        Parameters
        ----------
        study : str, path or Study
            A study file, its folder, a bundled name, or a loaded study.
        compiler : str, optional
            The compiler that builds every model, whatever the file says.
        front_end : str, optional
            The front end that flattens every model, whatever the file says.
        libraries : iterable of str or path
            Folders of Modelica libraries, besides those of the file.

        Returns
        -------
        Study
            No model is built until it runs.

        Raises
        ------
        InputError
            For any mistake in the file, with its line.

        Examples
        --------
        >>> gridloop.Study.load("hydro/turbine")
        <Study hydro/turbine: default>
        """
        if isinstance(study, Study):
            loaded = study
        elif not isinstance(study, str | PathLike):
            hint = (
                "`Study.from_dict` takes a dict." if isinstance(study, Mapping) else "The study comes first."
            )
            raise InputError(
                f"a study is a path, a bundled name or a Study, not a {type(study).__name__}. {hint}"
            )
        else:
            path = find_study(study)
            loaded = cls(path.absolute(), *read_study(path))
        if folders := [Path(folder).absolute() for folder in libraries]:
            document = loaded.document.copy()
            document.put("libraries", [*loaded.definition.libraries, *folders], "libraries")
            loaded = replace(loaded, document=document)
        for key, value in (("compiler", compiler), ("front_end", front_end)):
            if value is not None:
                parts = loaded.definition.components.items()
                keys = [f"components.{name}.{key}" for name, part in parts if getattr(part, key)]
                loaded = loaded.with_values(dict.fromkeys([key, *keys], value), key)
        check_references(list(loaded.cases.values()))
        return loaded

    @classmethod
    def from_dict(
        cls, content: Mapping[str, Any], *, name: str = "study", folder: str | PathLike[str] = "."
    ) -> "Study":
        """Check a study that is given as data.

        Parameters
        ----------
        content : mapping
            The keys of a study file. It is copied, and may hold NumPy values, tuples and paths, and a
            DataFrame wherever a file of data is named. A key whose value is None is left out.
        name : str
            What results and error messages call the study.
        folder : str or path
            Where its relative paths start; by default the working folder at the time of this call.

        Returns
        -------
        Study
            No model is built until it runs.

        Raises
        ------
        InputError
            For any mistake, with its key.

        Examples
        --------
        >>> gridloop.Study.from_dict({"extends": "hydro/turbine", "simulation": {"stop": 5}})
        <Study study: default>
        """
        if not isinstance(content, Mapping):
            raise InputError(
                f"from_dict takes a dict with the keys of a study file, not a {type(content).__name__}. "
                "Study.load reads a file."
            )
        start = Path(folder).expanduser().absolute()
        study = cls(None, *whole_study(document_of(content, name, start), start), _name=name)
        check_references(list(study.cases.values()))
        return study

    def to_dict(self) -> dict[str, Any]:
        """The study as `from_dict` takes it, with all that it extends and all values that were set.

        Returns
        -------
        dict
            A new one, whose paths are absolute.

        Examples
        --------
        >>> content = gridloop.Study.load("hydro/turbine").with_values({"turbine.Tw": 2.0}).to_dict()
        >>> content["components"]["turbine"]["parameters"]["Tw"]
        2.0
        """
        return saving.plain_content(
            saving.whole_document(self.base, self.cases, self.overrides), saving.as_data
        )

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the study as one study file, with a Parquet file beside it for each DataFrame.

        Parameters
        ----------
        path : str or path
            The ``.toml`` file, or a folder for ``study.toml``. Models and recordings stay where they are.

        Returns
        -------
        Path
            The study file.

        Raises
        ------
        InputError
            For a value that no file can hold, such as a function, or if a file of yours is in the way.

        Examples
        --------
        >>> file = gridloop.Study.load("hydro/turbine").with_values({"turbine.Tw": 2.0}).save("slow.toml")
        >>> gridloop.Study.load(file).definition.components["turbine"].parameters["Tw"]
        2.0
        """
        return saving.save_study(saving.whole_document(self.base, self.cases, self.overrides), Path(path))

    @cached_property
    def name(self) -> str:
        """Its bundled name, or that of its file."""
        return study_name(self.path) if self.path else self._name

    @property
    def variants(self) -> list[str]:
        """The names of its variants; `default` if it has none."""
        return list(self.definition.variants) or [DEFAULT_VARIANT]

    @property
    def definition(self) -> Definition:
        """The content of the file, with the values that were set but no variant's."""
        return self.base.definition

    @cached_property
    def base(self) -> Case:
        """The study with the values that were set but no variant's."""
        return self._case(DEFAULT_VARIANT, self.document)

    @cached_property
    def cases(self) -> dict[str, Case]:
        """Each variant with its overrides applied, and then the values that were set."""
        if not self.definition.variants:
            return {DEFAULT_VARIANT: self.base}
        cases = {name: self._case(name, document) for name, document in self._variant_documents.items()}
        for key, place in next(iter(cases.values())).left_out.items():
            if all(key in case.left_out for case in cases.values()):
                raise InputError(f'{place}: "{key}" names what an earlier value has removed.')
        return cases

    @cached_property
    def _variant_documents(self) -> dict[str, Table]:
        documents = {}
        for name, written in (self.document.get("variants") or {}).items():
            changes = written.copy()
            changes.pop("description", None)
            documents[name] = overridden(self.document, changes)
        return documents

    def _case(self, variant: str, document: Table) -> Case:
        others = list(self._variant_documents.values()) if self.overrides else []
        document, left_out = overridden_where_possible(document, self.overrides, others)
        return replace(Case.of(document, variant), left_out=left_out)

    def _selected(self, variants: Iterable[str]) -> list[Case]:
        """These variants. Raises for a value that was set, but that reaches none of them."""
        cases = []
        for variant in dict.fromkeys(variants):
            if variant not in self.cases:
                hint = did_you_mean(variant, self.cases) or f" Its variants are {', '.join(self.cases)}."
                raise InputError(f'{self.document.place}: the study has no variant "{variant}".{hint}')
            cases.append(self.cases[variant])
        for key, place in cases[0].left_out.items():
            if all(key in case.left_out for case in cases):
                having = ", ".join(name for name, case in self.cases.items() if key not in case.left_out)
                raise InputError(
                    f'{place}: "{key}" names what variant "{cases[0].variant}" does not have. '
                    f"Choose among the variants that have it: {having}."
                )
        return cases

    def with_values(self, values: Mapping[str, Any], place: str = "with_values") -> "Study":
        """This study with other values in every variant.

        Parameters
        ----------
        values : mapping
            Its keys are a variant's, such as ``dvpp.D`` or ``simulation.stop``.
        place : str
            What an error message names as their origin.

        Returns
        -------
        Study
            A new study.

        Raises
        ------
        InputError
            If the study has no such key, or a value does not suit it.

        Examples
        --------
        >>> study = gridloop.Study.load("hydro/turbine").with_values({"turbine.Tw": 2.0})
        >>> study.definition.components["turbine"].parameters["Tw"]
        2.0
        """
        overrides = flat(
            values if isinstance(values, Table) else table_of(captured(dict(values), place), place)
        )
        study = replace(self, overrides=(*self.overrides, overrides))
        check_references(list(study.cases.values()))
        study.check_constants(overrides)
        return study

    def check_constants(self, overrides: Table) -> None:
        """Refuse an override of a constant that nothing reads, since it would have no effect.

        Parameters
        ----------
        overrides : Table
            Values by key, each with its place.

        Raises
        ------
        InputError
            For the first such constant.
        """
        for key in overrides.keys() & self.definition.constants.keys():
            word = re.compile(rf"(?<![\w.]){re.escape(key)}(?![\w.])")
            if not any(word.search(text) for case in self.cases.values() for text in texts(case.document)):
                raise InputError(f'{overrides.places[key]}: nothing reads the constant "{key}".')

    def with_inputs(self, inputs: Mapping[str, Any], place: str = "with_inputs") -> "Study":
        """This study with other inputs, each in place of its earlier input or connection.

        Parameters
        ----------
        inputs : mapping
            For each ``component.input``: ``FILE[:COLUMN]``, a number, a DataFrame, a Series, a pair
            (times, values), or a dict with the keys of ``[inputs]``.
        place : str
            What an error message names as their origin.

        Returns
        -------
        Study
            A new study.

        Examples
        --------
        >>> study = gridloop.Study.load("hydro/turbine").with_inputs({"turbine.gate": 0.5})
        >>> round(study.run().values["default"]["peak_head"], 3)
        1.0
        """
        return self.with_values(
            {f"inputs.{name}": input_entry(source) for name, source in inputs.items()}, place
        )

    def case(self, variant: str | None = None) -> Case:
        """One variant, with its overrides applied and then the values that were set.

        Parameters
        ----------
        variant : str, optional
            By default the study's first.

        Returns
        -------
        Case
            Its `definition` has an attribute for each key.
        """
        return self._selected([self.variants[0] if variant is None else variant])[0]

    def plan(self, variant: str | None = None) -> Plan:
        """One variant with its FMUs built and its wiring checked.

        Parameters
        ----------
        variant : str, optional
            By default the study's first.

        Returns
        -------
        Plan
            All that is needed to simulate and measure it.
        """
        return Plan.of(self.case(variant), self._tables)

    @shows_progress("Running the study")
    def run(
        self,
        out: str | PathLike[str] | None = None,
        *,
        variants: Sequence[str] | None = None,
        csv: bool = False,
        mat: bool = False,
        check_step: bool = False,
        progress: Progress | None = None,
    ) -> "Result":
        """Simulate and measure the study.

        Parameters
        ----------
        out : str or path, optional
            The folder for ``signals.parquet``, ``metrics.json``, ``run.json`` and ``report.html``.
            Without it, the signals are kept for as long as the result is.
        variants : sequence of str, optional
            By default all.
        csv, mat : bool
            Also write the signals to `out` in these formats.
        check_step : bool
            Also run at half the step, to show how far each metric moves.
        progress : callable, optional
            Called with a label and the fraction done.

        Returns
        -------
        Result
            A failed expectation does not raise; see `passed`.

        Raises
        ------
        InputError
            For a mistake in a model or the wiring, or a folder that cannot take the results.
        RunError
            If a run stops. Its signals so far are kept, and the message says where.

        Examples
        --------
        >>> result = gridloop.Study.load("hydro/turbine").run("results", csv=True)
        >>> sorted(file.name for file in result.folder.glob("[!.]*"))
        ['metrics.json', 'report.html', 'run.json', 'signals.csv', 'signals.parquet']
        """
        from gridloop.study.results import storage
        from gridloop.study.results_folder import run_plans

        if out is None and (csv or mat):
            raise InputError("csv and mat need a folder to write to: give `out`.")
        check_results_folder(out, "run")
        names = [variants] if isinstance(variants, str) else variants or self.variants
        built: dict[str, Build] = {}
        plans = [Plan.of(case, self._tables, built) for case in self._selected(names)]
        if len(plans) == len(self.variants):
            check_plots(plans)
        wanted = {storage.CSV: csv, storage.MAT: mat, storage.REPORT: out is not None}
        extras = [name for name in wanted if wanted[name]]
        if out is not None:
            return run_plans(plans, self.heading(plans), Path(out), extras, check_step, progress)
        folder = Path(tempfile.mkdtemp(prefix="gridloop-"))
        try:
            result = run_plans(plans, self.heading(plans), folder, extras, check_step, progress)
        except BaseException:
            with suppress(OSError):
                folder.rmdir()  # It stays only if it holds the signals of a failed run.
            raise
        weakref.finalize(result, shutil.rmtree, folder, ignore_errors=True)
        return result

    def simulation(self, variant: str | None = None) -> "Simulation":
        """Open one variant to be simulated a step at a time, in this process.

        Parameters
        ----------
        variant : str, optional
            By default the study's first.

        Returns
        -------
        Simulation
            Initialised, at the start time.

        Raises
        ------
        InputError
            For a mistake in a model or the wiring.
        RunError
            If a component cannot be initialised.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.advance(0.5)
        ...     simulation.time
        0.5
        """
        from gridloop.study.simulation import Simulation

        return Simulation(self.plan(variant))

    def heading(self, plans: Sequence[Plan]) -> dict[str, Any]:
        """What ``run.json`` says of the study itself.

        Parameters
        ----------
        plans : sequence of Plan
            The variants that run.

        Returns
        -------
        dict
            Its name, hashes, title, assumptions, overrides and notices.
        """
        study, values = (
            self.definition,
            {key: value for table in self.overrides for key, value in table.items()},
        )
        return {
            "study": self.name,
            "sha256": self.hashes,
            "title": study.title or self.name,
            "description": study.description,
            "source": study.source,
            "assumptions": study.assumptions,
            "overrides": {key.removeprefix("inputs."): abridged(value) for key, value in values.items()},
            "notices": [
                f'The value given for "{key}" also replaces that of variant "{plan.case.variant}".'
                for plan in plans
                for key in (key.removeprefix("inputs.") for key in values)
                if key in study.variants.get(plan.case.variant, ()) and len(plans) > 1
            ],
        }

    def __repr__(self) -> str:
        return f"<Study {self.name}: {', '.join(self.variants)}>"
