"""A manuscript as sentences, formulas and stock phrases. Nothing here knows the model."""
