"""Equations typed as plain text."""
