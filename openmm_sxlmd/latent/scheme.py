"""From what the user asked for, and the spectrum of the system, to the paper's constants."""

import math
from typing import NamedTuple

from .linear import Spectrum, chebyshev_gain
from .thermostats import NIKLASSON, niklasson_decay

THERMOSTATS = ("langevin", "nose-hoover", "none", "niklasson")
ENERGY_FORMS = ("plain", "iel")
METHODS = ("filtered", "stochastic")

PLAIN_STEP, LONGEST_STEP = 0.0005, 0.002  # ps
ROUNDING = 1.0 + 1e-6
O_H_STRETCH = 701.0  # rad/ps: the fastest bond of ordinary molecules

# Past 2 fs the fastest bond may gain about the phase in a step that an O-H bond gains in 2 fs. At
# 4 fs no mass of free hydrogens keeps water to that.
_LARGEST_PHASE, _LONGEST_HEAVY_STEP = 1.42, 0.003  # rad, ps
# A constrained hydrogen can only bend, which is slower than the stretch that it is counted as.
_CONSTRAINED_PHASE, _LONGEST_CONSTRAINED_STEP = 1.8, 0.004  # rad, ps
_SLOWEST_HYDROGEN = 530.0  # rad/ps: any bond to an ordinary hydrogen is faster, but for S-H

DEFAULT_TEMPERATURE = 1e-6  # kJ/mol, which is 1.2e-4 K
_GENTLE_COLLISIONS = 2.0  # 1/ps
_SAFETY = 0.95  # of the stability limit: the largest eigenvalue moves with the atoms
_MARGIN = 1.05  # of the interval that the corrections cover, for the same reason
# Corrections gather the modes of x into a narrow band, which must miss the harmonics of the O-H
# stretch. Up to 1 fs the band fits above the third. Beyond, it sits at 5950/cm, between the
# stretch-bend combination and the first overtone.
_MIDDLE_STEP, _HIGH_COUPLING, _QUIET_FREQUENCY = 0.001, 1.63, 1126.0  # ps, 1, rad/ps
_PAPERS_FRICTION = 1e-5
_DISSIPATION, _MOST_DISSIPATION = 0.0018, 0.018
_ONSET = 0.0045  # water's dipoles need a drive of 0.0027 just to keep up with its atoms
_AT_NYQUIST = abs(float(NIKLASSON[::2].sum() - NIKLASSON[1::2].sum()))


class Options(NamedTuple):
    """None stands for the default. The temperature is an energy."""

    thermostat: str = "langevin"
    friction: float | None = None
    coupling: float | None = None
    temperature: float | None = None
    corrections: int | None = None
    energy_form: str | None = None
    method: str | None = None  # None is the paper's motion with the options alone

    @property
    def filtered(self) -> bool:
        return self.method == "filtered"

    @property
    def automatic(self) -> bool:
        """Whether a method was named alone, and so suits its motion to the System and the step."""
        return self.method is not None and self == Options(method=self.method)

    @property
    def iel(self) -> bool:
        return self.energy_form == "iel" or (self.automatic and not self.filtered)


class Vibrations(NamedTuple):
    stretches: tuple[float, ...]  # rad/ps, the distinct frequencies of the bonds, falling
    heavy_stretch: float | None  # the fastest that is free, if every hydrogen is constrained
    free_hydrogens: bool


class Conditions(NamedTuple):
    step: float  # ps
    collision_rate: float  # 1/ps, of the atoms' thermostat
    molecular: bool  # whether the time scales and dipoles are those of real molecules
    stretches: tuple[float, ...] = ()  # these two as in `Vibrations`
    heavy_stretch: float | None = None
    periodic: bool = True


class Scheme(NamedTuple):
    k: float  # dt / sqrt(eps) = sqrt(2 auxCoupling)
    friction: float
    dissipation: float
    dissipation_onset: float  # it acts while the drive over the dipoles, in RMS, is above this
    corrections: int
    interval: Spectrum


def longest_step(options: Options, conditions: Conditions) -> float:
    """In ps, with `corrections` unset."""
    fastest = max(conditions.stretches, default=O_H_STRETCH)
    if not options.automatic or fastest > _SLOWEST_HYDROGEN:
        return LONGEST_STEP
    if conditions.heavy_stretch is None:
        return min(_LARGEST_PHASE / fastest, _LONGEST_HEAVY_STEP)
    free = _LARGEST_PHASE / conditions.heavy_stretch
    return min(_CONSTRAINED_PHASE / fastest, free, _LONGEST_CONSTRAINED_STEP)


def _way_to_longer_steps(options: Options, conditions: Conditions) -> str:
    """Only what the script has not done yet."""
    longest, free = longest_step(Options(method="filtered"), conditions), conditions.heavy_stretch
    ways = [] if options.automatic else ["For more than 2 fs, set no option of the dipoles. "]
    if max(conditions.stretches, default=O_H_STRETCH) > _SLOWEST_HYDROGEN:
        ways.append("For 3 fs, create the System with hydrogenMass=3*amu and rigidWater=False. ")
    elif free is not None and longest == _LARGEST_PHASE / free:
        ways.append(
            f"A bond between heavy atoms sets that limit, at {free:.0f} rad/ps: a hydrogenMass "
            f"above 3*amu leaves its atoms too light. "
        )
    elif longest < (_LONGEST_HEAVY_STEP if free is None else _LONGEST_CONSTRAINED_STEP):
        ways.append("The hydrogens are too light: set hydrogenMass=3*amu. ")
    return "".join(ways) + "For 4 fs, add constraints=HBonds. " * (free is None)


def check_step(options: Options, conditions: Conditions, moving: bool) -> None:
    """Refuse a step at which molecular dipoles would go wrong in silence."""
    step = conditions.step
    corrections = options.corrections if moving else 1  # explicit dipoles follow any step
    if not step > 0.0:
        raise ValueError(f"The step size is {step} ps; it must be positive.")
    longest = longest_step(options, conditions)
    if step > 10.0 * LONGEST_STEP or (step > longest * ROUNDING and corrections is None):
        raise ValueError(
            f"The step size is {1e3 * step:g} fs (a plain number means picoseconds), and the "
            f"defaults hold up to {math.floor(1e4 * longest * ROUNDING) / 10:g} fs for this System "
            f"and these options. Shorten the step. {_way_to_longer_steps(options, conditions)}Or "
            f"set `corrections` and check getDipoleError()."
        )
    if step > PLAIN_STEP * ROUNDING and corrections == 0:
        raise ValueError(
            f"A step of {1e3 * step:g} fs is too long for corrections=0: above 0.5 fs the slowest "
            f"dipole mode resonates with bond stretches, and the dipoles go wrong with no other "
            f"sign. Leave `corrections` at its default, or take 0.5 fs."
        )


def needs_correction(conditions: Conditions) -> bool:
    """Whether x itself is too far off to take the forces at it."""
    short = conditions.step <= PLAIN_STEP * ROUNDING
    return not (short and conditions.collision_rate <= _GENTLE_COLLISIONS)


def _is_long(step: float) -> bool:
    return step > _MIDDLE_STEP * ROUNDING


def _default_coupling(corrections: int, step: float) -> float:
    if not corrections:
        return 0.9
    if not _is_long(step):
        return _HIGH_COUPLING
    return 2.0 * math.sin(_QUIET_FREQUENCY * min(step, LONGEST_STEP) / 2.0) ** 2


def _default_corrections(options: Options, conditions: Conditions, interval: Spectrum) -> int:
    # A System that falls back from the filtered motion has modes too soft to go without.
    if not (conditions.molecular and (needs_correction(conditions) or options.filtered)):
        return 0
    # The error of x grows as the square of its period.
    step = conditions.step
    gain = 2.0 * (max(step, LONGEST_STEP) / _MIDDLE_STEP) ** 2 + 1.0 if _is_long(step) else 3.0
    return next(m for m in range(2, 100) if chebyshev_gain(interval, m) >= gain or m == 99)


def _check_minimum(spectrum: Spectrum) -> None:
    if not spectrum.low > 0.0:
        raise ValueError(
            f"Polarization catastrophe: the energy has no minimum in the dipoles (least eigenvalue "
            f"{spectrum.low:.3g}). Remove close contacts, or check the polarizabilities."
        )


def choose_scheme(options: Options, conditions: Conditions, spectrum: Spectrum) -> Scheme:
    """The paper's motion, in which x is driven through the mobility alone."""
    _check_minimum(spectrum)
    interval = Spectrum(spectrum.low / _MARGIN, spectrum.high * _MARGIN)
    corrections = options.corrections
    if corrections is None:
        corrections = _default_corrections(options, conditions, interval)
    softest, stiffest = spectrum
    if corrections:  # the drive then acts as if the spectrum were clustered round 1
        spread = 1.0 / (chebyshev_gain(interval, corrections) * chebyshev_gain(interval, 1))
        softest, stiffest = 1.0 - spread, 1.0 + spread

    papers = options.method == "stochastic" and options.thermostat == "langevin"
    if papers and options.friction is None and not corrections:  # and so nothing is added to it
        options = options._replace(friction=_PAPERS_FRICTION)
    friction = options.friction
    if friction is None:
        friction = (
            _PAPERS_FRICTION if not corrections else 4e-4 if _is_long(conditions.step) else 3e-5
        )
    dissipation = onset = 0.0
    if options.friction is None and options.thermostat != "none" and conditions.collision_rate:
        # The atoms' random kicks heat the dipoles, and friction enough to cool them would drain
        # the atoms in turn.
        dissipation = min(_MOST_DISSIPATION, _MOST_DISSIPATION * conditions.collision_rate)
    if options.thermostat == "niklasson":
        dissipation = max(dissipation, _DISSIPATION)
    default_friction = options.thermostat == "langevin" and options.friction is None
    if default_friction and conditions.molecular and not corrections and dissipation < _DISSIPATION:
        # Pairs that cross the cutoff, and overtones of bonds, can heat the dipoles faster than
        # this friction cools them.
        dissipation, onset = _DISSIPATION, _ONSET

    def limit() -> float:
        return (4.0 - _AT_NYQUIST * dissipation) / (2.0 * stiffest)

    wanted = _default_coupling(corrections, conditions.step)
    coupling = options.coupling or min(wanted, _SAFETY * limit())
    if options.thermostat == "niklasson" and options.friction is not None and coupling < limit():
        # The slowest mode decays as it would under this Langevin friction.
        for _ in range(20):
            rate = friction * math.sqrt(2.0 * coupling) / 2.0
            dissipation = rate / niklasson_decay(2.0 * coupling * softest)
            if dissipation > 2.0 * _MOST_DISSIPATION:
                raise ValueError(
                    f"auxFriction={friction:g} needs a dissipation of {dissipation:.3g} from the "
                    f"niklasson thermostat, above {2 * _MOST_DISSIPATION}. Lower auxFriction."
                )
            coupling = options.coupling or min(coupling, _SAFETY * limit())
    if coupling >= limit():
        raise ValueError(
            f"auxCoupling={coupling:g} is unstable for this system, whose limit is {limit():.3g}: "
            f"the dipoles would run away. Lower auxCoupling, or leave it at its default."
        )
    if options.thermostat != "langevin":
        friction = 0.0
    return Scheme(math.sqrt(2.0 * coupling), friction, dissipation, onset, corrections, interval)
