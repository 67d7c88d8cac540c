"""Optimal control over a finite horizon: the necessary conditions, and the sufficient ones."""
