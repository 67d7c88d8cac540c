"""The equilibria: where they lie, when they exist, and short forms of conditions on them."""
