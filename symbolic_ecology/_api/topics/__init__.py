"""Invasion, rescaling, sensitivity, optimal paths and points of codimension two, as sympy objects."""
