"""Exact arithmetic: expression trees, polynomials, rational functions and real numbers. Knows no ecology."""
