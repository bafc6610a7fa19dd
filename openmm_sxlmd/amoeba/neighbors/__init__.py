"""The periodic cell, and the lists of each site's neighbors."""
