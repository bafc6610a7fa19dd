"""`sxlmd drift`: constant-energy runs that judge each way of getting the dipoles."""
