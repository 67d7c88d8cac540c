"""Reaction and diffusion: each wave number has a matrix of its own."""
