"""Users' data files: the one reader of seeds, file sources and `impute`, and the writer."""
