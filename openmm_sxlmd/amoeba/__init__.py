"""AMOEBA's nonbonded forces on Numba kernels. Internal, and free of OpenMM."""
