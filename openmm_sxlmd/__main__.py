"""`python -m openmm_sxlmd` is the `sxlmd` command."""

from .cli import main

if __name__ == "__main__":
    raise SystemExit(main())
