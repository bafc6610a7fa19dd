"""The permanent multipoles and the induced dipoles. `surface.py` puts their passes together."""
