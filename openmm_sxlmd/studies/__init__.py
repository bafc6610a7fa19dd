"""The studies behind the `sxlmd` command. Internal: the command line is the public face."""
