"""A model and a claim as formulas, by the textbook definitions. Nothing here searches."""
