"""Reading models and claims from text and files. Users' text is parsed, and never evaluated."""
