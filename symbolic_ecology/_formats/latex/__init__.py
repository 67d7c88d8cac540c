"""Models in LaTeX manuscripts."""
