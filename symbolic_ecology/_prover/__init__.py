"""Search: finds a proof or a witness, and shortens a condition. The only package that knows z3."""
