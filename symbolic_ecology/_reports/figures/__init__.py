"""Figures. Each function draws on the axes that it is given, or on new ones, and returns them."""

from .bifurcations import draw_diagram, draw_map
from .style import COLOURS, new_axes, plain_label, symbol_label

__all__ = ["COLOURS", "draw_diagram", "draw_map", "new_axes", "plain_label", "symbol_label"]
