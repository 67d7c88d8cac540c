"""Branches of equilibria and bifurcation curves, as points to draw."""
