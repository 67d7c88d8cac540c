"""A verdict with its evidence, in forms that a checker or another program can test."""
