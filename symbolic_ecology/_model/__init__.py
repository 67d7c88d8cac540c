"""States, rates, assumptions, charts and control problems: what a model is, before any analysis."""
