"""A study, one step at a time."""

import logging
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, NoReturn, Self

import numpy as np

from gridloop.cosim.stepwise.states import State
from gridloop.cosim.stepwise.stepper import Stepper
from gridloop.errors import InputError, did_you_mean
from gridloop.study.plan import Plan
from gridloop.study.runner import Run

if TYPE_CHECKING:
    import pandas as pd


class Simulation:
    """A study that goes on only when it is told to. `Study.simulation` opens one, at its start time.

    Its FMUs run in this process, so one that crashes ends Python. Close it, or use it in a ``with`` block.

    Attributes
    ----------
    time : float
        The time that it has reached, in seconds.
    step, stop : float
        The study's step and stop time, in seconds.
    finished : bool
        Whether it has reached `stop`, or an FMU has ended the run.
    signals : pandas.DataFrame
        ``time`` and every recorded and derived signal, from the start until now. It outlasts `close`.
    notices : list of str
        What the user should know about the study and the run so far.

    Examples
    --------
    >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
    ...     simulation.set({"turbine.gate": 0.5})
    ...     simulation.advance(2.0)
    ...     print(simulation.time, simulation.get("turbine.gate"))
    2.0 0.5
    """

    def __init__(self, plan: Plan) -> None:
        self._plan, self._derived = plan, plan.signals.derived
        self.step, self.stop = plan.settings.step, plan.settings.stop
        self._stepper = Stepper(plan.system, plan.settings)
        for notice in self.notices:
            logging.getLogger("gridloop").warning("%s", notice)

    @property
    def time(self) -> float:
        """The time that it has reached, in seconds."""
        return self._stepper.time

    @property
    def finished(self) -> bool:
        """Whether it has reached `stop`, or an FMU has ended the run."""
        return self._stepper.finished

    @property
    def signals(self) -> "pd.DataFrame":
        """`time` and every recorded and derived signal so far, without what a `restore` has taken back."""
        return Run(self._plan, self._stepper.trace()).signals()

    @property
    def notices(self) -> list[str]:
        """What the user should know about the study and the run so far."""
        return [*self._plan.notices(), *self._stepper.notices()]

    def set(self, values: Mapping[str, Any]) -> None:
        """Hold inputs and tunable parameters at these values from the present time on.

        Parameters
        ----------
        values : mapping
            For each ``component.variable`` a value in its own unit, or a list for an array. It takes the
            place of what the study's ``[inputs]`` give.

        Raises
        ------
        InputError
            For a connected input, a parameter that is not tunable, or a value that does not suit its
            variable. None of the values is then set.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.set({"turbine.gate": 0.5})
        ...     simulation.get("turbine.gate")
        0.5
        """
        if type(values) is not dict and not hasattr(values, "items"):
            raise InputError('set takes names with their values, as in set({"plant.u": 1.0}).')
        self._stepper.set(values)

    def advance(self, seconds: float | None = None) -> None:
        """Simulate a stretch of time. After Ctrl-C, `time` tells how far it came, and it can go on.

        Parameters
        ----------
        seconds : float, optional
            A whole number of steps, or all that is left until `stop`. By default one step.

        Raises
        ------
        InputError
            If that ends between two steps or after `stop`. The simulation then stays where it is.
        RunError
            If a component fails. Only `signals`, `restore` and `reset` work after that.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.advance(0.5)
        ...     simulation.advance(0.5)
        ...     simulation.time
        1.0
        """
        self._stepper.advance(seconds)

    def get(self, name: str | Iterable[str]) -> Any:
        """A value at the present time, with the effect of all that has been set.

        Parameters
        ----------
        name : str or iterable of str
            Any ``component.variable``, recorded or not, or one of the study's derived signals.

        Returns
        -------
        float, int, bool, str, numpy.ndarray or dict
            The value in its own type and unit. Several names give a dict.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.get(["turbine.Tw"]).keys()
        dict_keys(['turbine.Tw'])
        """
        if not isinstance(name, str):
            if not isinstance(name, Iterable):
                raise InputError(f'get takes a name such as "plant.y", or several, not {name!r}.')
            return {one: self.get(one) for one in name}
        if "." in name and name not in self._derived:
            return self._stepper.get(name)
        if name == "time":
            return self.time
        if name not in self._derived:
            if hint := did_you_mean(name, self._derived):
                raise InputError(f'get: there is no signal "{name}".{hint}')
            return self._stepper.get(name)
        signals, formula = self._plan.signals, f"`{name}`"
        row = {column: np.array([self._stepper.get(column)], float) for column in signals.columns(formula)}
        return float(signals.values(formula, row | {"time": np.array([self.time])})[0])

    def save(self) -> State:
        """The present state, to `restore` any number of times.

        Returns
        -------
        State
            It holds the components, the values that were set, what is under way on delayed connections and
            the signals so far. Its `time` is in seconds. Its memory is freed when nothing refers to it.

        Raises
        ------
        InputError
            If a component's FMU cannot save its state.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.advance(1.0)
        ...     simulation.save()
        State(time=1.0)
        """
        return self._stepper.save()

    def restore(self, state: State) -> None:
        """Go back or forth to a saved state. The same calls then give the same values, bit for bit.

        Parameters
        ----------
        state : State
            What `save` gave, since the last `reset`.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     state = simulation.save()
        ...     simulation.advance(2.0)
        ...     simulation.restore(state)
        ...     simulation.time
        0.0
        """
        self._stepper.restore(state)

    def reset(self) -> None:
        """Start anew from fresh components, as any FMU can. What was set or saved is forgotten.

        Examples
        --------
        >>> with gridloop.Study.load("hydro/turbine").simulation() as simulation:
        ...     simulation.advance(2.0)
        ...     simulation.reset()
        ...     len(simulation.signals)
        1
        """
        self._stepper.reset()

    def close(self) -> None:
        """Unload the FMUs.

        Examples
        --------
        >>> simulation = gridloop.Study.load("hydro/turbine").simulation()
        >>> simulation.close()
        """
        self._stepper.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __reduce__(self) -> NoReturn:
        raise InputError("a simulation cannot be copied or pickled. Pass on its study instead.")

    def __repr__(self) -> str:
        return f"<Simulation of {self._plan.case.variant}: t = {self.time:.9g} s of {self.stop:.9g} s>"
