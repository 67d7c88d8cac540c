"""Delay equations: the roots of a quasi-polynomial decide stability."""
