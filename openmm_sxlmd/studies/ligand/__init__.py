"""`sxlmd ligand`: a molecule of Tinker's files as an OpenMM force field and a PDB file."""
