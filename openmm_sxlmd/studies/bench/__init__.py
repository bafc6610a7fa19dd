"""`sxlmd bench`: whole steps, timed side by side."""
