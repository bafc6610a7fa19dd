"""What `sxlmd hydration` and `sxlmd binding` share: legs, windows, estimators and the report."""
