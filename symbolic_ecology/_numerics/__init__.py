"""Floating-point and many-digit functions. Nothing here is ever the ground for a verdict."""
