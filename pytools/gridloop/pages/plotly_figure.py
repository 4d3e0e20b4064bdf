"""The figure that every `plot` returns."""

import plotly.graph_objects as go


class Figure(go.Figure):  # type: ignore[misc]
    """A Plotly figure."""
