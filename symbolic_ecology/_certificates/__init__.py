"""Verdicts in a form that other programs can check."""
