"""Formulas over the reals, the rules of proof, and the replay of a proof. Nothing here searches."""
