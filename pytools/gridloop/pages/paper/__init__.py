"""Plotly figures drawn by Matplotlib, for print. Plotly's own export needs a browser."""

from gridloop.pages.paper.sheet import image

__all__ = ["image"]
