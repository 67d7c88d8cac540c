"""The mathematics of a model, laid out as a textbook is."""
