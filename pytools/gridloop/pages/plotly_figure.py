"""The figure that every `plot` returns."""

import json
import warnings
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import IO, Any

import plotly.graph_objects as go
import plotly.io as pio

from gridloop.errors import InputError
from gridloop.output import replacing
from gridloop.pages.layout import WIDTHS

_PIXEL = 25.4 / 96
_PLOTLY_TYPE = "application/vnd.plotly.v1+json"


class Figure(go.Figure):  # type: ignore[misc]
    """A Plotly figure that saves as PNG, SVG and PDF without a browser."""

    def save(
        self,
        path: str | PathLike[str],
        *,
        width: str | float | None = None,
        height: float | None = None,
        dpi: float = 300,
    ) -> Path:
        """Write the figure as it now stands, in a style for print.

        Parameters
        ----------
        path : str or path
            A file that ends in ``.png``, ``.svg`` or ``.pdf``.
        width : {"column", "page"} or float, optional
            88 mm, 181 mm, or so many millimetres. By default a column, or a page for panels side by side.
        height : float, optional
            Millimetres. By default it follows from the panels.
        dpi : float
            The resolution of a PNG.

        Returns
        -------
        Path
            The file.

        Raises
        ------
        InputError
            If the figure holds something that cannot be drawn, which it names, or if the file is one that
            gridloop did not write.

        Examples
        --------
        >>> figure = gridloop.Study.load("hydro/turbine").run().plot("turbine.power")
        >>> figure.update_layout(title="Gate step").save("power.pdf", width="column").name
        'power.pdf'
        """
        if isinstance(width, str) and width not in WIDTHS:
            raise InputError(f'{path}: the width must be "column", "page" or millimetres, not "{width}".')
        width = WIDTHS[width] if isinstance(width, str) else width
        return _written(path, self._image(Path(path).suffix, width, height, dpi, str(path)))

    def to_image(
        self,
        format: str | None = None,
        width: float | None = None,
        height: float | None = None,
        scale: float | None = None,
    ) -> bytes:
        """The bytes of what `save` draws, with Plotly's arguments: sizes are pixels, times `scale`."""
        dpi = (96 if width or self.layout.width else 300) * (1 if scale is None else scale)
        width, height = (size and size * _PIXEL for size in (width, height))
        return self._image(format or "png", width, height, dpi, "figure")

    def write_image(
        self,
        file: str | PathLike[str] | IO[bytes],
        format: str | None = None,
        scale: float | None = None,
        width: float | None = None,
        height: float | None = None,
    ) -> None:
        """Write `to_image` to a path or an open file."""
        if isinstance(file, str | PathLike):
            _written(file, self.to_image(format or Path(file).suffix or "?", width, height, scale))
        else:
            file.write(self.to_image(format, width, height, scale))

    def _image(self, kind: str, width: float | None, height: float | None, dpi: float, place: str) -> bytes:
        from gridloop.pages.paper import image

        if self.layout.width and not width:
            width = self.layout.width * _PIXEL
            height = height or (self.layout.height and self.layout.height * _PIXEL)
        traces = [trace.to_plotly_json() for trace in self.data]
        try:
            return image(traces, self.layout.to_plotly_json(), kind.lower().lstrip("."), width, height, dpi)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None

    def _ipython_display_(self) -> None:
        """With a picture beside Plotly's data, for a viewer that lacks Plotly's extension."""
        if pio.renderers.default not in ("plotly_mimetype", "vscode") or not pio.renderers.render_on_display:
            super()._ipython_display_()
            return
        from IPython.display import display

        content = json.loads(self.to_json()) | {"config": {"displaylogo": False, "showSendToCloud": False}}
        bundle: dict[str, Any] = {_PLOTLY_TYPE: content, "text/plain": repr(self)}
        with suppress(InputError), warnings.catch_warnings(action="ignore"):
            # Not a PNG, which the extension would show in the figure's place until the mouse is over it.
            bundle["image/svg+xml"] = self._image("svg", WIDTHS["page"], None, 120, "").decode()
        display(bundle, raw=True)

    def __repr__(self) -> str:
        title = f" of {self.layout.title.text}" if self.layout.title.text else ""
        return f"<Figure{title}, traces: {len(self.data)}>"


def _written(path: str | PathLike[str], content: bytes) -> Path:
    with replacing(Path(path)) as draft:
        draft.write_bytes(content)
    return Path(path)
