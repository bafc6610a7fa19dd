"""AMOEBA in implicit solvent, where every term is a sum over all pairs and needs no list."""
