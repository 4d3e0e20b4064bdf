"""How far long work has come, and the line that shows it in a notebook.

Work tells of its stages in the `gridloop` logger's INFO lines, and of its fraction done to a `progress`
callback. The command line shows both on the terminal; in a Jupyter kernel, `shows_progress` does.
"""

import contextvars
import functools
import html
import inspect
import logging
import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import timedelta
from typing import Any, ParamSpec, TypeVar

Progress = Callable[[str, float], None]

_P = ParamSpec("_P")
_T = TypeVar("_T")
_SECONDS_UNSEEN, _SECONDS_BETWEEN_UPDATES = 1.0, 0.25

# What the outermost of nested calls has chosen to hear of progress.
_listener = contextvars.ContextVar[Progress | None]("listener", default=None)
# A logger's level is the whole process's, so of several threads that work only one has a line.
_one_line = threading.Lock()


@dataclass
class Pace:
    """The time left, from the pace since the first fraction: a resumed sweep does not start at 0."""

    began: float = 0.0
    first: float = math.inf
    last: float = math.inf

    def left(self, fraction: float, now: float) -> timedelta | None:
        """Note the `fraction` done `now`. None until it has grown; one that falls starts new work."""
        if fraction < self.last or fraction <= self.first:
            self.began, self.first = now, fraction
        self.last = fraction
        if fraction == self.first:
            return None
        return timedelta(seconds=round((now - self.began) * (1 - fraction) / (fraction - self.first)))


def shows_progress(label: str, kept: str = "") -> Callable[[Callable[_P, _T]], Callable[_P, _T]]:
    """Run a function `showing` progress, and hand it the callback if it takes `progress` and got none.

    `kept` names the parts of its work that outlast an interrupt in its folder `out`.
    """

    def decorate(function: Callable[_P, _T]) -> Callable[_P, _T]:
        takes_callback = "progress" in inspect.signature(function).parameters

        @functools.wraps(function)
        def shown(*arguments: _P.args, **options: _P.kwargs) -> _T:
            own: Any = options.get("progress")
            try:
                with showing(label, own) as progress:
                    if takes_callback:
                        options["progress"] = progress
                    return function(*arguments, **options)
            except KeyboardInterrupt as interrupt:
                if kept and options.get("out") is not None:
                    interrupt.add_note(f"The finished {kept} are kept, and the same call goes on from there.")
                if (
                    _is_in_notebook()
                ):  # which would show pages of gridloop's inside, and keep its objects alive
                    raise interrupt.with_traceback(None) from None
                raise

        return shown

    return decorate


@contextmanager
def showing(label: str, own: Progress | None = None) -> Iterator[Progress | None]:
    """In a notebook, a line that appears after a second and goes with the work. Gives its callback.

    Work within other work shares that one's line. A caller with its `own` callback gets no line.
    """
    if not _is_in_notebook():
        yield own
    elif listener := own or _listener.get():
        with _heard_by(listener):
            yield listener
    elif _one_line.locked():
        yield None
    else:
        with _one_line, _Line(label).shown() as progress, _heard_by(progress):
            yield progress


def _is_in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


@contextmanager
def _heard_by(listener: Progress) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


class _Line:
    """Plain HTML, which needs no widgets. A thread draws it, since the work may be silent for minutes."""

    def __init__(self, label: str) -> None:
        self._state: tuple[str, float | None, timedelta | None] = label, None, None
        self._began, self._pace, self._ended = time.monotonic(), Pace(), threading.Event()

    @contextmanager
    def shown(self) -> Iterator[Progress]:
        # The context tells the kernel to which cell the thread's output belongs.
        thread = threading.Thread(target=contextvars.copy_context().run, args=(self._draw,), daemon=True)
        try:
            thread.start()
            with _overhearing(self._stage):
                yield self._advance
        finally:
            self._ended.set()
            if thread.is_alive():
                thread.join()

    def _stage(self, text: str) -> None:
        self._state = text, None, None

    def _advance(self, label: str, fraction: float) -> None:
        self._state = label, fraction, self._pace.left(fraction, time.monotonic())

    def _draw(self) -> None:
        if self._ended.wait(_SECONDS_UNSEEN):
            return
        handle = sys.modules["IPython.display"].display(self._content(), raw=True, display_id=True)
        while not self._ended.wait(_SECONDS_BETWEEN_UPDATES):
            handle.update(self._content(), raw=True)
        handle.update({"text/plain": "", "text/html": ""}, raw=True)

    def _content(self) -> dict[str, str]:
        label, fraction, left = self._state
        facts = [] if fraction is None else [f"{math.floor(100 * fraction)}%"]
        facts.append(f"{timedelta(seconds=int(time.monotonic() - self._began))} so far")
        facts += [f"{left} left"] if left else []
        text = f"{label[:1].upper()}{label[1:]} ({', '.join(facts)})"
        value = "" if fraction is None else f' value="{fraction:.3f}"'
        bar = f'<progress{value} style="width: 12em; margin-right: 1em; vertical-align: middle"></progress>'
        return {"text/plain": text, "text/html": f"<div>{bar}{html.escape(text)}</div>"}


@contextmanager
def _overhearing(stage: Callable[[str], None]) -> Iterator[None]:
    """Tell `stage` the INFO lines. A handler would silence the notices where logging is not configured."""
    logger = logging.getLogger("gridloop")
    level, wanted = logger.level, logger.getEffectiveLevel()

    def passes(record: logging.LogRecord) -> bool:
        if record.levelno == logging.INFO:
            stage(record.getMessage())
        return record.levelno >= wanted

    try:
        logger.addFilter(passes)
        logger.setLevel(min(wanted, logging.INFO))
        yield
    finally:
        logger.setLevel(level)
        logger.removeFilter(passes)
