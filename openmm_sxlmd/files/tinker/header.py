"""The rules that all AMOEBA parameter files share, and which Poltype keeps in a header file."""

import re

from . import keywords
from .lines import Line, split_lines

_POLYNOMIAL = {"cubic": -0.014, "quartic": 5.6e-05, "pentic": -7e-07, "sextic": 2.2e-08}
BOND_CONSTANTS = {"bond-cubic": -2.55, "bond-quartic": 3.793125}
ANGLE_CONSTANTS = {f"angle-{power}": value for power, value in _POLYNOMIAL.items()}
OPBEND_CONSTANTS = {f"opbend-{power}": value for power, value in _POLYNOMIAL.items()}
VDW_RULES = {"vdwtype": "buffered-14-7", "radiusrule": "cubic-mean", "epsilonrule": "hhg"}
_OTHER_RULES = {
    "opbendtype": "allinger",
    "torsionunit": 0.5,
    "radiustype": "r-min",
    "radiussize": "diameter",
    "polarization": "mutual",
    "vdw-13-scale": 0.0,
}


def is_poltype_header(name: str) -> bool:
    """Such as amoebabio18_header.prm, in any folder. That of AMOEBA+ has other rules."""
    return bool(re.search(r"(^|[/\\])(amoeba(bio)?\d*[-_])?header(\.prm)?$", name, re.I))


def standard_header(key: str) -> tuple[str, list[Line]]:
    """The name and the lines of a parameter file that has only the rules."""
    name = f"{key} with AMOEBA's standard rules"
    rules = {**BOND_CONSTANTS, **ANGLE_CONSTANTS, **OPBEND_CONSTANTS, **VDW_RULES, **_OTHER_RULES}
    rules |= {word: value for word, value in keywords.FIXED.items() if word.startswith("mpole-1")}
    text = "".join(f"{keyword} {value}\n" for keyword, value in rules.items())
    return name, list(split_lines(name, text.encode()))
