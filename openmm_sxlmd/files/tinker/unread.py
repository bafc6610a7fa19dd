"""The lines of a key file that leave the energy alone, and the warning that names all others."""

import difflib
import warnings

from ..text import printable
from . import keywords
from .lines import Line

_MOST_NAMED = 50


def _names(*groups: str) -> frozenset[str]:
    return frozenset(" ".join(groups).split())


# These only steer a run of one of Tinker's programs, Tinker9 or Tinker-HP.
STEERING = _names(
    # Output
    "archive no-archive dcd-archive dcdio debug digits echo exit-pause noversion overwrite "
    "printout writeout verbose silent unwrap-coords polar-print polar-prt biotype "
    "wrap-coords nocoord nodyn exc-moment noarchive",
    # Machines and algorithms
    "openmp-threads randomseed fft-package cuda-device cuda-precision gpu-package run-mode "
    "pme-procs decompfft-grid decompfft-optim no-symmetry nosymmetry lights neighbor-list "
    "vdw-list disp-list charge-list chg-list mpole-list list-buffer nlupdate hessian-cutoff "
    "hess-cutoff polar-predict polar-aspc polar-sor lambda-deriv lambda-deriv2",
    # Dynamics
    "integrator beeman-mixing respa-inner dshort dinter degrees-freedom remove-inertia "
    "thermostat barostat tau-temperature tau-pressure collision compress friction "
    "friction-scaling aniso-pressure semiiso-pressure volume-move volume-scale volume-trial "
    "pressure isoratio frictionpiston masspiston rattle-eps integrate nose-mass iel-scf "
    "aux-temp aux-tautemp",
    # Minima, saddle points, vibrations and distance geometry
    "angmax cappa fctmin hguess intmax lbfgs-vectors maxiter newhess nextiter slopemax "
    "steepest-descent stepmax stepmin diverge gammamin reduce saddlepoint idump vib-roots "
    "vib-tolerance trial-distance trial-distribution",
    # Fitting
    "resp-weight resptype target-dipole target-quadrupole",
)
# These are settings of a term or a method that is refused wherever it acts.
IDLE = _names(
    # Implicit solvent
    "solute gkr gkc gk-radius gk-radii born-radius dielectric-offset solvent-pressure "
    "surface-tension descreen-offset descreen-hydrogen hct-scale neck-correction tanh-correction "
    "agrid apbs-grid bcfl cgcent cgrid fgcent fgrid ion mg-auto mg-manual pb-radius pdie sdens "
    "sdie smin srad srfm swin cavity-probe onion-probe hct-element nodescreen pbtype delcx-eps "
    "dime gcent",
    # HIPPO and AMOEBA+
    "penetration chargetransfer exchange-polar disp-correction dewald dewald-alpha dewald-cutoff "
    "dpme-grid dpme-order repuls-cutoff repuls-taper disp-cutoff disp-taper chgtrn-cutoff "
    "chgtrn-taper repel-softcore disp-softcore",
    *(f"{term}-1{n}-scale" for term in ("rep", "disp", "induce") for n in range(2, 6)),
    # Fixed charges, bond dipoles, and other forms of the terms
    "chg-buffer chg-cutoff chg-taper charge-cutoff charge-taper dpl-cutoff dpl-taper "
    "dipole-cutoff dipole-taper neighbor-groups neutral-groups gausstype a-expterm b-expterm "
    "c-expterm angangunit impropunit imptorunit opdistunit opdist-cubic opdist-quartic "
    "opdist-pentic opdist-sextic polymer-cutoff diffuse-charge diffuse-torsion diffuse-vdw",
    *(f"chg-1{n}-scale" for n in range(1, 6)),
    # MMFF's own tables. Its torsions and out-of-plane bends go into those of every force field.
    "mmff-pibond mmffarom mmffbonder mmffcovrad mmffdefstbn mmffequiv mmffpbci mmffprop mmffstrbnd",
    # A lambda that moves
    "rotatable-bond lambda-interval lambda-eqratio lambda-dt lambda-mass lambda-friction "
    "lambda-theta-map lambda-theta-alpha lambda-propagate lambda-mc-trial lambda-mc-move "
    "lambda-nbin lambda-convcri lambda-window lambda-nwindow ti-nstepavg flambda-width wlhist "
    "wfhist hbias pol-dualtopo-exp",
    *(
        f"{term}-lmda-{setting}"
        for term in ("ele", "pol", "vdw")
        for setting in ("range", "exp", "inv-n", "inv-eps")
    ),
)
_FAMILIES = (
    "save-",
    "fit-",
    "fix-",
    "potential-",
    "usolve-",
    "pcg-",
    "tcg-",
    "ost-",
    "alf-",
    "apbs-",
)
# Poltype cites its papers in every key file, on lines that are not marked as comments.
_CITATIONS = ("wu j.c.;", "parameterization for small molecules", "walker b. liu")


def leaves_energy_alone(line: Line) -> bool:
    name, words = line.keyword, line.words
    if name == "spacegroup":  # Tinker applies no symmetry, but Force Field X does.
        return words[:1] == ["p1"]
    if name in ("polar-alg", "polar-algshort"):  # Tinker-HP's solver 3 is TCG.
        return words[:1] != ["3"]
    if name == "polar-predict":  # IEL0 is no first guess: it takes the place of the solver.
        return words[:1] != ["iel0"]
    return (
        name in STEERING
        or name in IDLE
        or name.startswith(_FAMILIES)
        or " ".join([name, *words]).startswith(_CITATIONS)
        or not any(map(str.isalnum, name + line.rest))
    )


def warn_of_unread(lines: list[Line]) -> None:
    """One warning for each file. A first word is named once, and likely keywords come first."""
    for path in dict.fromkeys(line.path for line in lines):
        own = [line for line in lines if line.path == path]
        first = {line.keyword: line for line in reversed(own)}
        ordered = sorted(first.values(), key=lambda line: (_is_sentence(line), line.number))
        named = ", ".join(map(_described, ordered[:_MOST_NAMED]))
        more = f", and {len(ordered) - _MOST_NAMED} more" if len(ordered) > _MOST_NAMED else ""
        warnings.warn(
            f"{printable(path)}: {len(own)} {'line is' if len(own) == 1 else 'lines are'} passed "
            f"over: {named}{more}. Correct what should change the energy, and start any other "
            "such line with #",
            stacklevel=2,
        )


def _is_sentence(line: Line) -> bool:
    return sum(map(str.isalpha, line.words)) > 2


def _described(line: Line) -> str:
    known = keywords.READ | STEERING | IDLE
    name = line.keyword[:40]
    close = [] if name in known else difflib.get_close_matches(name, known, 1, 0.8)
    hint = f"; did you mean {close[0]}?" if close else ""
    return f"{printable(name)} (line {line.number}{hint})"
