"""Between sympy objects and expression trees, with guards against what sympy would settle or simplify wrongly."""
