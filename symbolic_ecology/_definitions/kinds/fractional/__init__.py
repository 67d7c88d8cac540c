"""Caputo derivatives: the arguments of the eigenvalues decide stability."""
