"""The integrators that move the induced dipoles instead of solving for them."""

import math
from collections.abc import Callable
from typing import Any, cast

import numpy as np
import openmm as mm
from openmm import unit

from ..latent.model import Array
from ..latent.scheme import LONGEST_STEP, PLAIN_STEP, Conditions, check_step
from ..latent.state import temperature_of
from .conversion.mark import Mark, mark_of, refresh_mark, set_mark
from .conversion.reading import fingerprint_of
from .conversion.refusals import check_supported
from .conversion.vibrations import vibrations_of
from .convert import checked_hardware, mark_for
from .forces.electrostatics import FIELD, LAMBDA
from .forces.engine import engine_stepped_by
from .forces.parts import Hardware
from .forces.stored import is_latent, stored_in
from .openmm_internals import wraps
from .options import read_options
from .stepping.accuracy import Accuracy, force_error, measure_accuracy
from .stepping.bath import Bath, bath_of
from .stepping.program import IntegratorSettings, write_program
from .stepping.released import upgrade_integrator
from .stepping.run_state import RunState
from .stepping.splitting import Splitting
from .stepping.step import Stepper
from .stepping.steppers import save_runs, stepper_of
from .stepping.storage import OTHER_SYSTEM, add_storage
from .units import DIPOLE_UNIT, GAS_CONSTANT, number, whole

_STEERING = {"a": unit.dimensionless, "b": unit.dimensionless, "kT": unit.kilojoule_per_mole}


def _mark_with(system: Any, precision: str | None, threads: int | None) -> tuple[Mark, bool]:
    """The mark that the System is to have, and whether its x is that of molecules."""
    check_supported(system)
    mark = mark_of(system)
    stored = next((stored_in(force) for force in system.getForces() if is_latent(force)), None)
    if mark is None and stored is not None:
        part: Any = stored.new_part()
        precision_then, threads_then = getattr(part, "hardware", Hardware())
        mark = Mark(
            True, precision_then, threads_then, part.shape, fingerprint_of(part), part.moving
        )
    elif mark is None and not any(
        isinstance(force, mm.AmoebaMultipoleForce) for force in system.getForces()
    ):
        raise ValueError(
            "The System has no AMOEBA multipoles, so there are no dipoles to move. Create it from "
            "an AMOEBA force field, or use one of OpenMM's own integrators."
        )
    mark = mark or Mark()
    hardware = checked_hardware(
        mark.precision if precision is None else precision,
        mark.threads if threads is None else threads,
    )
    if not mark.converted:
        return mark_for(system, hardware), True
    molecular = stored is None or stored.kind != "model"
    return mark._replace(precision=hardware.precision, threads=hardware.threads), molecular


def _rebuild(kind: type, xml: str, attributes: dict[str, Any]) -> "_Integrator":
    """Pickles name this. Those of format 1 also hold attributes that the XML makes redundant."""
    integrator = mm.XmlSerializer.deserialize(xml)
    integrator.__class__ = kind
    redundant = ("_force", "_settings", "_bath", "_temperature")
    vars(integrator).update({k: v for k, v in attributes.items() if k not in redundant})
    if "_temperature" in attributes:  # to the last digit, which kT does not give
        integrator._bath.temperature = attributes["_temperature"]
    return integrator


_rebuild.__module__ = "openmm_sxlmd.integrator"


@wraps("copy")
def _with_our_class(stock: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    for given in (*arguments, *keywords.values()):
        refresh_mark(given)
        if isinstance(given, mm.Integrator) and (engine := engine_stepped_by(given)):
            save_runs(engine.context)
    copied = stock(*arguments, **keywords)
    refresh_mark(copied)
    upgrade_integrator(copied)
    return _adopted(copied)


def _adopted(integrator: Any) -> Any:
    """Give our class to a plain handle of one of our integrators."""
    if (settings := IntegratorSettings.of(integrator)) is not None:
        integrator.__class__ = SXLMDLangevinIntegrator if settings.langevin else SXLMDIntegrator
        if settings.langevin:
            bath_of(integrator)
    return integrator


# A CompoundIntegrator makes a new handle for a member at every call. Ours keep their first.


def _keep_member(compound: Any, index: int, member: Any) -> Any:
    if isinstance(member, _Integrator | mm.CompoundIntegrator):
        vars(compound).setdefault("_sxlmd_members", {})[index] = member
    return member


@wraps("add member")
def _add_member(stock: Callable[..., int], self: Any, integrator: Any) -> int:
    _keep_member(self, index := stock(self, integrator), integrator)
    return index


@wraps("get member")
def _get_member(stock: Callable[..., Any], self: Any, index: int) -> Any:
    kept = vars(self).get("_sxlmd_members", {}).get(index)
    return kept or _keep_member(self, index, _adopted(stock(self, index)))


class _Integrator(mm.CustomIntegrator):
    _fingerprint: int | None = None

    def __new__(cls, *arguments: Any, **_: Any) -> Any:
        """A call that leaves the System out would otherwise be told that the step is missing."""
        if arguments:
            check_supported(arguments[0])
        return super().__new__(cls)

    def __init__(self, system: Any, stepSize: Any, langevin: bool, given: dict[str, Any]) -> None:
        mark, molecular = _mark_with(
            system, given.pop("precision", None), given.pop("threads", None)
        )
        step = number("stepSize", stepSize, unit.picosecond, zero=False)
        inner = given.pop("innerSteps", None)
        inner = None if inner is None else whole("innerSteps", inner, 1)
        options = read_options(**given)
        vibrations = vibrations_of(system)
        if molecular:
            check_step(options, Conditions(step, 0.0, True, *vibrations[:2]), mark.moving)
        settings = IntegratorSettings(
            options,
            langevin,
            inner if molecular else inner or 1,
            PLAIN_STEP if vibrations.free_hydrogens else LONGEST_STEP,
        )
        super().__init__(step)
        write_program(self, settings)
        add_storage(self, system.getNumParticles(), math.prod(mark.latent_shape))
        self._fingerprint = mark.fingerprint
        if molecular:  # last, so that a refused call leaves the System as it was
            set_mark(system, mark)

    def __reduce__(self) -> tuple[Any, ...]:
        attributes = {k: v for k, v in vars(self).items() if k not in ("this", "_bath")}
        if isinstance(self, SXLMDLangevinIntegrator):
            attributes["_temperature"] = self._bath.temperature
        return _rebuild, (type(self), mm.XmlSerializer.serialize(self), attributes)

    def __copy__(self) -> "_Integrator":
        return _rebuild(*self.__reduce__()[1])

    def __deepcopy__(self, _: Any) -> "_Integrator":
        return self.__copy__()

    def step(self, steps: int) -> None:
        """Advance the atoms and the dipoles by `steps` steps."""
        engine = engine_stepped_by(self)
        if engine is not None and self._fingerprint not in (None, engine.fingerprint):
            raise mm.OpenMMException(OTHER_SYSTEM)
        super().step(steps)

    def _stepper(self) -> Stepper | None:
        engine = engine_stepped_by(self)
        return None if engine is None else stepper_of(engine.context, self)

    def _last_step(self) -> tuple[RunState, Any] | None:
        """With the Context's latent part, tuned as it was for that step."""
        if (stepper := self._stepper()) is None or not (run := stepper.run).step:
            return None
        part: Any = stepper.engine.latent
        part.tune(dict(zip((LAMBDA, *FIELD), run.tuning, strict=True)))
        return run, part

    def _require_step(self) -> tuple[RunState, Any]:
        if (last := self._last_step()) is None:
            raise ValueError(
                "The integrator has no dipoles yet. Take a step first, in a Context that still "
                "exists, or call getInducedDipoles(context) for the converged ones."
            )
        return last

    def _accuracy(self) -> Accuracy:
        return measure_accuracy(*self._require_step())

    def _force_error(self) -> Array:
        """The last step's forces less the converged ones, at the positions that it began at."""
        return force_error(*self._require_step())

    def _last_work(self) -> float:
        """kJ/mol that the dipoles' error gave the atoms, by the gauge that the feedback reads."""
        outcome = cast(Stepper, self._stepper()).outcome
        return 0.0 if outcome is None else outcome.sizes.work

    def _feedback(self) -> float | None:
        """The signed share of its limit that the feedback uses, if the running motion has one."""
        stepper = cast(Stepper, self._stepper())
        run, motion = stepper.run, stepper.mover.motion
        return None if motion is None else motion.feedback(run)

    def _hold_feedback(self) -> None:
        """From now on in this Context, the correction keeps its plain length."""
        cast(Stepper, self._stepper()).feedback_held = True

    def getInducedDipoles(self) -> Any:
        """The dipoles behind the last step's forces, as an (N, 3) Quantity.

        They belong to the positions at which that step began. For a model from `addLatentModel`
        the result is its x, as a plain array.
        """
        run, part = self._require_step()
        x = run.used
        return unit.Quantity(x.sum(axis=0), DIPOLE_UNIT) if part.molecular else np.array(x)

    def getBoxDipole(self) -> unit.Quantity:
        """The total dipole as the last step began, from the moving dipoles and with no SCF.

        It is the sum of charge times unwrapped position, and of the permanent and induced dipoles.
        """
        run, part = self._require_step()
        if not part.molecular:
            raise ValueError("A latent model has no box dipole. getInducedDipoles() gives its x.")
        return unit.Quantity(part.box_dipole(run.past_positions(1), run.used), DIPOLE_UNIT)

    def getAuxTemperature(self) -> unit.Quantity:
        """The instantaneous kinetic temperature of the dipoles; zero before the first step."""
        if (last := self._last_step()) is None:
            return 0.0 * unit.kelvin
        run, part = last
        return temperature_of(run.y, part.surface.mobility) / GAS_CONSTANT * unit.kelvin

    def getDipoleError(self) -> float:
        """The RMS distance of `getInducedDipoles()` from the converged dipoles, over their RMS.

        Where that RMS is under 0.02 D, as in argon, the distance is taken over 0.02 D instead.
        """
        return self._accuracy().error


class SXLMDIntegrator(_Integrator):
    """Constant-energy dynamics, in place of `VerletIntegrator`.

    With one inner step the atoms take leapfrog steps, and with more those of `MTSIntegrator`. The
    dipoles move by one of two methods. The filtered motion, which is the default, is described in
    `latent/filtered.py`. Stochastic XLMD is the paper's: with rho the residual field,
    k = sqrt(2 auxCoupling) and c = exp(-auxFriction k), each dipole x takes the BAOAB step

        y += k/2 alpha rho;  x += k/2 y;  y = c y + noise;  x += k/2 y;  y += k/2 alpha rho

    Setting `corrections`, `energyForm` or any option that begins with `aux` also selects it.

    Parameters
    ----------
    system
        An AMOEBA System with all its constraints. It is converted in place, so its forces keep
        their handles and indices, and every Context made from it later runs on our kernels.
    stepSize
        Up to 2 fs, or 3 fs with heavy hydrogens (`hydrogenMass=3*amu` in `createSystem`), or 4 fs
        if those are also constrained (`constraints=HBonds`).
    method
        "filtered" or "stochastic". Up to 0.5 fs the second is the paper's recommended setting, with
        energyForm="iel" and a friction of 1e-5 alone. At longer steps a preconditioner takes the
        place of alpha, as in `latent/langevin.py`, unless an option of the dipoles is set.
    precision
        "mixed" (the default) or "double", as in `convertSystem`.
    threads
        By default OPENMM_CPU_THREADS, or else the cores that the process may use.
    energyForm
        "plain" takes the forces at x. "iel" improves x twice first, for two more passes.
    auxFriction
        Dimensionless. By default 1e-5 without corrections, aided by Niklasson's dissipation
        whenever it cannot keep the dipoles accurate.
    auxCoupling
        dt^2 / (2 eps). By default 0.9 without corrections, or less if the System needs it.
    auxTemperature
        Of the dipoles' thermostat. By default 1.2e-4 K, and for "nose-hoover" the temperature
        that the dipoles have from following the atoms.
    auxThermostat
        "langevin", "nose-hoover", "niklasson" or "none".
    corrections
        Chebyshev steps that refine the dipoles before the forces. By default none at 0.5 fs.
    innerSteps
        Steps of the other forces in one step of AMOEBA's nonbonded forces. By default enough to
        keep them to 0.5 fs, or to 2 fs if every hydrogen is constrained.
    """

    def __init__(self, system: Any, stepSize: Any, **options: Any) -> None:
        super().__init__(system, stepSize, False, options)


class SXLMDLangevinIntegrator(_Integrator):
    """Constant-temperature dynamics, in place of `LangevinMiddleIntegrator`.

    `temperature` and `frictionCoeff` are the atoms'. The options are those of `SXLMDIntegrator`.
    The global variables `kT`, `a` and `b` steer the bath as they do in `MTSLangevinIntegrator`.
    """

    def __init__(
        self, system: Any, temperature: Any, frictionCoeff: Any, stepSize: Any, **options: Any
    ) -> None:
        check_supported(system)
        bath = Bath(
            system.getNumParticles(),
            number("temperature", temperature, unit.kelvin),
            number("frictionCoeff", frictionCoeff, unit.picosecond**-1),
        )
        super().__init__(system, stepSize, True, options)
        self._bath = bath
        bath.write(self)

    def getTemperature(self) -> unit.Quantity:
        return self._bath.temperature * unit.kelvin

    def setTemperature(self, temperature: Any) -> None:
        self._bath.temperature = number("temperature", temperature, unit.kelvin)
        self._bath.write(self)

    def getFriction(self) -> unit.Quantity:
        return self._bath.friction / unit.picosecond

    def setFriction(self, frictionCoeff: Any) -> None:
        self._bath.friction = number("frictionCoeff", frictionCoeff, unit.picosecond**-1)
        self._bath.noise = None
        self._bath.write(self)

    # A checkpoint has no room for more variables, so those of MTSLangevinIntegrator are the bath's.

    def _inner_step(self) -> float:
        return Splitting.of(self, cast(IntegratorSettings, IntegratorSettings.of(self))).h

    def _variable_names(self) -> list[str]:
        own = map(super().getGlobalVariableName, range(super().getNumGlobalVariables()))
        return [*_STEERING, *own]

    def getNumGlobalVariables(self) -> int:
        return len(self._variable_names())

    def getGlobalVariableName(self, index: int) -> str:
        if not 0 <= index < len(names := self._variable_names()):
            raise mm.OpenMMException("Index out of range")
        return names[index]

    def getGlobalVariable(self, index: int) -> float:
        return self.getGlobalVariableByName(self.getGlobalVariableName(index))

    def setGlobalVariable(self, index: int, value: Any) -> None:
        self.setGlobalVariableByName(self.getGlobalVariableName(index), value)

    def getGlobalVariableByName(self, name: str) -> float:
        if name not in _STEERING:
            return super().getGlobalVariableByName(name)
        return self._bath.variables(self._inner_step())[name]

    def setGlobalVariableByName(self, name: str, value: Any) -> None:
        if name not in _STEERING:
            super().setGlobalVariableByName(name, value)
            return
        self._bath.steer(name, number(name, value, _STEERING[name]), self._inner_step())
        self._bath.write(self)
