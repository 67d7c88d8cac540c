"""Optimal paths in floating point: a direct method, then shooting on the maximum principle, and checks."""
