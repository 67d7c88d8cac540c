"""A whole study of a model, in order of importance, with its findings as plain data."""
