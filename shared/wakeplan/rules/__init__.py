"""Requirements beyond the paper. Nothing here is loaded for a plain network."""
