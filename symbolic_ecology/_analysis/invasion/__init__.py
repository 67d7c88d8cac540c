"""Thresholds of invasion: next-generation matrices and their spectral radii."""
