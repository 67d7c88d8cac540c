"""Orbits and spectra of maps, delay equations, fractional equations and reaction with diffusion, in floating point."""
