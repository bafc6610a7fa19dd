"""The keywords that change the energy. Those that leave it alone are in `unread`."""

from typing import NamedTuple

# Parameter lines: how many types or classes start the line, and the fewest values after them.
PARAMETERS = {
    "bond": (2, 2),
    "angle": (3, 2),
    "anglep": (3, 2),
    "strbnd": (3, 2),
    "ureybrad": (3, 2),
    "opbend": (4, 1),
    "torsion": (4, 0),
    "pitors": (2, 1),
    "strtors": (4, 9),
    "angtors": (4, 6),
    "tortors": (5, 2),
    "vdw": (1, 2),
    "vdwpair": (2, 2),
    "polarize": (1, 1),
    "polpair": (2, 1),
}

SYNONYMS = {
    "parameter": "parameters",
    "x-axis": "a-axis",
    "y-axis": "b-axis",
    "z-axis": "c-axis",
    "vdwpr": "vdwpair",
    "tortor": "tortors",
    "ligand1": "ligand",
    "freeze": "rattle",
    "freeze-distance": "rattle-distance",
    "mpoleterm": "multipoleterm",
    "ureybradterm": "ureyterm",
    "imptorsterm": "imptorterm",
}

# The switches of the terms. A term's name is its switch without "term".
VALENCE_TERMS = frozenset({
    "bond", "angle", "strbnd", "urey", "angang", "opbend", "opdist", "improp", "imptor", "torsion",
    "pitors", "strtor", "angtor", "tortor", "restrain",
})  # fmt: skip
NONBONDED_TERMS = frozenset({
    "vdw", "repulsion", "dispersion", "charge", "chgdpl", "dipole", "multipole", "polarize",
    "chgtrn", "rxnfield", "solvate", "metal",
})  # fmt: skip
TERMS = VALENCE_TERMS | NONBONDED_TERMS | {"chgflx", "extra"}
SWITCHES = frozenset(f"{term}term" for term in (*TERMS, "valence", "nonbond"))
# These terms are off until their switch asks for them, and then act with built-in constants.
DORMANT_TERMS = ("metal", "rxnfield")

CELL = ("a-axis", "b-axis", "c-axis", "alpha", "beta", "gamma")
SHAPES = ("octahedron", "dodecahedron")
BOX = (*CELL, *SHAPES)
RESTRAINTS = tuple(
    f"restrain-{name}" for name in ("position", "plane", "distance", "angle", "torsion", "groups")
)

# Constants that OpenMM builds in, with AMOEBA's values. Any other value is refused where it acts.
FIXED = {
    "urey-cubic": 0.0,
    "urey-quartic": 0.0,
    "delta-halgren": 0.07,
    "gamma-halgren": 0.12,
    "vdw-12-scale": 0.0,
    "vdw-14-scale": 1.0,
    "vdw-15-scale": 1.0,
    "electric": 332.063713,
    "dielectric": 1.0,
    "mpole-12-scale": 0.0,
    "mpole-13-scale": 0.0,
    "mpole-14-scale": 0.4,
    "mpole-15-scale": 0.8,
    "polar-12-scale": 0.0,
    "polar-13-scale": 0.0,
    "polar-14-scale": 1.0,
    "polar-15-scale": 1.0,
    "polar-12-intra": 0.0,
    "polar-13-intra": 0.0,
    "polar-14-intra": 0.5,
    "polar-15-intra": 1.0,
    "direct-11-scale": 0.0,
    "direct-12-scale": 1.0,
    "direct-13-scale": 1.0,
    "direct-14-scale": 1.0,
    "mutual-11-scale": 1.0,
    "mutual-12-scale": 1.0,
    "mutual-13-scale": 1.0,
    "mutual-14-scale": 1.0,
    "pme-order": 5.0,
    "ppme-order": 5.0,
    "lambda": 1.0,
    "tors-lambda": 1.0,
    "chg-lambda": 1.0,
    "dpl-lambda": 1.0,
    "mpole-lambda": 1.0,
    "polar-lambda": 1.0,
    "exfld-freq": 0.0,
}

# What to write for the lambdas among them.
INSTEAD = {
    "lambda": "ele-lambda and vdw-lambda, with a ligand line,",
    **dict.fromkeys(("chg-lambda", "dpl-lambda", "mpole-lambda", "polar-lambda"), "ele-lambda"),
}

NUMBERS = frozenset({
    *CELL, *FIXED, *RESTRAINTS, "group", "rattle-distance", "active", "inactive",
    "bondunit", "angleunit", "strbndunit", "ureyunit", "opbendunit", "torsionunit", "pitorsunit",
    "strtorunit", "angtorunit", "tortorunit",
    "bond-cubic", "bond-quartic", "angle-cubic", "angle-quartic", "angle-pentic", "angle-sextic",
    "opbend-cubic", "opbend-quartic", "opbend-pentic", "opbend-sextic",
    "vdw-13-scale", "cutoff", "vdw-cutoff", "mpole-cutoff", "ewald-cutoff",
    "taper", "vdw-taper", "mpole-taper", "ewald-alpha", "pewald-alpha", "pme-grid",
    "polar-eps", "polar-iter", "opt-coeff", "polarizable",
    "ligand", "ele-lambda", "pol-lambda", "vdw-lambda", "vdw-softcore", "vdw-sc-exp",
    "vdw-sc-alpha", "external-field",
})  # fmt: skip

# Tinker reads these in a key file alone, so a parameter file's prose may start with them.
OF_KEY_FILES = frozenset({
    *BOX, *RESTRAINTS, *INSTEAD, "group", "rattle", "rattle-distance", "active", "inactive",
    "cutoff", "vdw-cutoff", "mpole-cutoff", "ewald-cutoff", "taper", "vdw-taper", "mpole-taper",
    "truncate", "ewald", "ewald-alpha", "pewald-alpha", "pme-grid", "pme-order", "ppme-order",
    "opt-coeff", "polarizable", "heavy-hydrogen", "ligand", "ele-lambda", "pol-lambda",
    "vdw-lambda", "tors-lambda", "vdw-annihilate", "vdw-softcore", "vdw-sc-exp", "vdw-sc-alpha",
})  # fmt: skip

# The values that can be honoured. Tinker's default stands first.
CHOICES = {
    "bondtype": ("harmonic",),
    "opbendtype": ("allinger",),
    "angle-trigonal": ("in-plane",),
    "vdwindex": ("class", "type"),
    "vdwtype": ("lennard-jones", "buffered-14-7"),
    "radiusrule": ("arithmetic", "geometric", "cubic-mean"),
    "radiustype": ("r-min", "sigma"),
    "radiussize": ("radius", "diameter"),
    "epsilonrule": ("geometric", "arithmetic", "harmonic", "hhg", "w-h"),
    "polarization": ("mutual", "direct", "opt", "opt1", "opt2", "opt3", "opt4", "opt5", "opt6"),
}

FLAGS = frozenset(
    {*SHAPES, "rattle", "ewald", "truncate", "vdw-correction", "vdw-annihilate", "heavy-hydrogen"}
)

# Starts of the names that `forcefield` gives to models other than AMOEBA.
OTHER_FORCE_FIELDS = (
    "hippo", "amoeba+", "amoeba-plus", "amoebaplus", "amber", "charmm", "opls", "mm2", "mm3",
    "mmff", "dang", "smooth", "tiny",
)  # fmt: skip


class Refusal(NamedTuple):
    """Why a keyword is refused, unless its `term` is switched off.

    A keyword with `classes` is a parameter line, which matters only if the structure has them.
    Nor does a line matter if the `strengths` among its values are all zero.
    One that is `numeric` is prose unless a number follows it.
    """

    reason: str
    term: str = ""
    classes: int = 0
    strengths: slice | None = None
    numeric: bool = False


def _each(keywords: str, refusal: Refusal) -> dict[str, Refusal]:
    return dict.fromkeys(keywords.split(), refusal)


_HIPPO = "belongs to HIPPO or AMOEBA+, which are not AMOEBA. Use an AMOEBA parameter file"
_CLASSICAL = "belongs to a force field that is not AMOEBA. Use an AMOEBA parameter file"
_NO_TERM = "is a term that OpenMM's AMOEBA lacks. Remove the line, or run this in Tinker"
_RING = "is not supported. Give the ring's atoms classes of their own, with ordinary lines"
_ADD = "is not supported. Remove the line, and add an OpenMM custom force in your script"
_REMOVE = "is not supported, and it would change the energy. Remove the line"

_SOLVENT = (
    "asks for Tinker's implicit solvent, whose energy OpenMM's forces cannot give. Even with GK, "
    "its cavity term needs the exact surface and volume. Remove the line, or run this in Tinker"
)
_ALL, _FIRST, _SECOND = slice(None), slice(1), slice(1, 2)

REFUSED = {
    **_each("repulsion xrepulsion", Refusal(_HIPPO, "repulsion", 1, _FIRST)),
    "dispersion": Refusal(_HIPPO, "dispersion", 1, _FIRST),
    "disppair": Refusal(_HIPPO, "dispersion", 2, _ALL),
    "chgpen": Refusal(_HIPPO, "multipole", 1, _SECOND),
    "chgtrn": Refusal(_HIPPO, "chgtrn", 1, _ALL),
    "bndcflux": Refusal(_HIPPO, "chgflx", 2, _ALL),
    "angcflux": Refusal(_HIPPO, "chgflx", 3, _ALL),
    "exchpol": Refusal(_HIPPO, "polarize", 1, _FIRST),
    "d-equals-p": Refusal(_HIPPO, "polarize"),
    "charge": Refusal(_CLASSICAL, "charge", 1, _FIRST),
    **_each("dipole dipole3 dipole4 dipole5", Refusal(_CLASSICAL, "dipole", 2, _FIRST)),
    "electneg": Refusal(_CLASSICAL, "bond", 3, _FIRST),
    "piatom": Refusal(_CLASSICAL, "bond", 1, _ALL),
    **_each("pibond pibond4 pibond5", Refusal(_CLASSICAL, "bond", 2, _ALL)),
    **_each("mmffvdw mmffbond mmffangle mmffbci", Refusal(_CLASSICAL, numeric=True)),
    "pisystem": Refusal(_CLASSICAL),
    # These replace an ordinary line, and so act even if they hold only zeros.
    **_each("bond3 bond4 bond5", Refusal(_RING, "bond", 2)),
    **_each("angle3 angle4 angle5", Refusal(_RING, "angle", 3)),
    **_each("torsion4 torsion5", Refusal(_RING, "torsion", 4)),
    "mmfftorsion": Refusal(_CLASSICAL, "torsion", 4),
    "mmffopbend": Refusal(_CLASSICAL, "opbend", 4),
    **_each("anglef angleps angleq", Refusal(_NO_TERM, "angle", 3)),
    "hbond": Refusal(_NO_TERM, "vdw", 2),
    "angang": Refusal(_NO_TERM, "angang", 1, _ALL),
    "opdist": Refusal(_NO_TERM, "opdist", 4, _FIRST),
    "improper": Refusal(_NO_TERM, "improp", 4, _FIRST),
    "imptors": Refusal(_NO_TERM, "imptor", 4, slice(0, None, 3)),
    "vdw14": Refusal(_NO_TERM, "vdw", 1, _ALL),
    "metal": Refusal(_NO_TERM, "metal", numeric=True),
    "reactionfield": Refusal(_NO_TERM, "rxnfield"),
    "solvate": Refusal(_SOLVENT, "solvate"),
    **_each(
        "restrain-backbone enforce-chirality",
        Refusal(_ADD, "restrain"),
    ),
    **_each("basin wall", Refusal(_ADD, "restrain", 0, _FIRST, True)),
    **_each(
        "rattle-line rattle-origin rattle-plane freeze-line freeze-origin freeze-plane",
        Refusal("is a constraint that OpenMM lacks. Use restrain-plane or restrain-position"),
    ),
    **_each(
        "active-sphere sphere",
        Refusal("is not supported. List the atoms that move on active lines", numeric=True),
    ),
    **_each(
        "group-inter group-intra group-select group-molecule ewald-boundary smoothing vdw-sc-k "
        "vdw-sc-s vdw-sc-t lambdadyn lambda-mode ost osrw metadyn therm-intg rel-stage "
        "ele-dualtopo pol-dualtopo vdw-dualtopo gamd plumed mlpot nnterm",
        Refusal(_REMOVE),
    ),
    **_each(
        "ele-lmda-map pol-lmda-map vdw-lmda-map",
        Refusal("lets lambda set a term's own lambda. Give ele-lambda and vdw-lambda instead"),
    ),
    **_each("mutate ligand2", Refusal(_REMOVE, numeric=True)),
    "deform": Refusal(_REMOVE, strengths=_FIRST, numeric=True),
}

# The lines that start with types. Those of van der Waals follow `vdwindex`, and the rest classes.
BY_TYPE = frozenset({
    "atom", "multipole", "polarize", "polpair", "charge", "dipole", "dipole3", "dipole4", "dipole5",
})  # fmt: skip
BY_VDW_INDEX = frozenset({"vdw", "vdwpair", "vdw14", "hbond"})

SETTINGS = frozenset({*NUMBERS, *CHOICES, *FLAGS})
READ = frozenset({
    "parameters", "forcefield", "atom", "multipole",
    *PARAMETERS, *SYNONYMS, *SWITCHES, *SETTINGS, *REFUSED,
})  # fmt: skip
