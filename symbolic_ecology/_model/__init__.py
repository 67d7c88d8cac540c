"""A model as plain data: states, rates, assumptions, charts and a control problem."""
