"""Decides formulas over the reals, and shortens conditions. The only layer that knows z3."""
