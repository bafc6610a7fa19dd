"""`sxlmd binding`: a standard binding free energy, by double decoupling."""
