"""Each file format in one folder, with its reader beside its writer. Users' text is parsed, and never evaluated."""
