"""The van der Waals force."""
