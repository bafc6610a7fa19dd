"""A script that does anything between steps. Its next step must be that of a new Context.

    python tests/drop_in/script_machine.py MINUTES [SEED]

runs it for that long. `test_state_machine.py` runs it briefly.
"""

import copy
import json
import sys
import time
import traceback
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

import cases
import hypothesis
import numpy as np
import openmm as mm
from cases import FS, plain, positions_of, velocities_of
from hypothesis import stateful
from hypothesis import strategies as st
from hypothesis.stateful import initialize, invariant, precondition, rule

import openmm_sxlmd as sx
from openmm_sxlmd.plugin.forces.engine import engine_of
from openmm_sxlmd.plugin.stepping.accuracy import force_error, measure_accuracy
from openmm_sxlmd.plugin.stepping.steppers import stepper_of
from openmm_sxlmd.plugin.units import masses_of

RESTRAINT, RECIPROCAL, MULTIPOLES = 1, 2, 3  # force groups
ROUNDING = 0.05  # kJ/mol/nm, RMS
among = st.sampled_from
steps, temperatures = among([2 * FS, 0.5 * FS, FS]), among([None, 300.0, 100.0])
methods = among(["filtered", "stochastic"])
DONE = Counter(failed=0)


def rms(vectors):
    return float(np.sqrt((vectors**2).sum(axis=1).mean()))


def new_case():
    case = cases.water(mutualInducedTargetEpsilon=1e-5)
    case.multipoles.setPMEParameters(0, 0, 0, 0)
    case.multipoles.setForceGroup(MULTIPOLES)
    spring, charges = mm.CustomExternalForce("3*sin(8.4*x)"), mm.NonbondedForce()
    charges.setNonbondedMethod(charges.PME)
    charges.setCutoffDistance(0.5)
    for atom in range(case.system.getNumParticles()):
        spring.addParticle(atom, [])
        charges.addParticle([0.15, 0, 0, -0.15, 0, 0][atom % 6], 0.1, 0.0)
    for force in (spring, charges):
        force.setForceGroup(RESTRAINT)
        case.system.addForce(force)
    charges.setReciprocalSpaceForceGroup(RECIPROCAL)
    sx.setAlchemicalAtoms(case.system, [0, 1, 2])
    sx.setElectricField(case.system, [0, 0, 0])
    return case


def whole_state(context):
    return context.getState(True, True, parameters=True, integratorParameters=True)


class Script(stateful.RuleBasedStateMachine):
    """Its attributes are what the script has asked for, and the new Context is made from those."""

    @initialize(step=steps, kelvin=temperatures, method=methods, compound=st.booleans())
    def begin(self, step, kelvin, method, compound):
        self.case, self.saved, self.handles, self.unchecked = new_case(), [], [], 0
        self.step, self.kelvin, self.method, self.compound = step, kelvin, method, compound
        self.friction, self.groups, self.unpolarized = 1.0, -1, False
        self.context = self.context_with(self.new_integrator(self.case.system))
        self.context.setVelocities(cases.thermal(self.case))
        self.run(55)  # by which all that can be kept is

    def new_integrator(self, system, kelvin=None):
        bath = () if self.kelvin is None else (kelvin or self.kelvin, self.friction)
        kind = sx.SXLMDLangevinIntegrator if bath else sx.SXLMDIntegrator
        ours = kind(system, *bath, self.step, method=self.method)
        ours.setRandomNumberSeed(1)
        ours.setIntegrationForceGroups(self.groups)
        self.handles.append(ours)  # scripts keep these, long after the integrator is freed
        if not self.compound:
            return ours
        compound = mm.CompoundIntegrator()
        compound.addIntegrator(ours)
        compound.addIntegrator(mm.VerletIntegrator(0.5 * FS))
        return compound

    def context_with(self, integrator, system=None):
        return cases.context_of(system or self.case.system, self.case.positions, integrator, "CPU")

    @property
    def ours(self):
        integrator = self.context.getIntegrator()
        return integrator.getIntegrator(0) if self.compound else integrator

    def meet_constraints(self):
        self.context.applyConstraints(1e-7)
        self.context.applyVelocityConstraints(1e-7)

    @rule(count=among([7, 1, 55]))
    def run(self, count):
        self.context.getIntegrator().step(count)

    @rule()
    def take_two_actions_at_once(self):
        self.unchecked = 2

    @rule(way=among(["again", "nudge", "roll", "wrap"]))
    def set_positions(self, way):
        state = self.context.getState(positions=True, enforcePeriodicBox=way == "wrap")
        positions = plain(state.getPositions(asNumpy=True))
        positions[6:9] += 0.003 * (way == "nudge")
        self.context.setPositions(np.roll(positions, 3 * (way == "roll"), axis=0))

    @rule(seed=st.integers(1, 9))
    def set_velocities(self, seed):
        self.context.setVelocitiesToTemperature(250, seed)

    @rule(edge=among([1.5, 1.505, 1.57]))
    def set_box(self, edge):
        positions = positions_of(self.context)
        scale = edge / self.context.getState().getPeriodicBoxVectors()[0].x
        self.context.setPeriodicBoxVectors(*edge * np.eye(3))
        self.context.setPositions(positions + (scale - 1) * np.repeat(positions[::3], 3, axis=0))

    @rule(value=among([0.997, 1.0, 0.5, 0.0]))
    def set_lambda(self, value):
        self.context.setParameter("lambda_electrostatics", value)

    @rule(name=among(["lambda_electrostatics", "electric_field_z"]))
    def ramp(self, name):
        """It leaves a kick owing, which the next action meets."""
        for _ in range(3):
            self.context.setParameter(name, abs(self.context.getParameter(name) - 0.002))
            self.run(1)
        self.unchecked = 1

    @rule(value=among([1.5, 0.0, 100.0]))
    def set_field(self, value):
        self.context.setParameter("electric_field_z", value)

    @rule(left_out=among([(RESTRAINT, RECIPROCAL), (), (RESTRAINT,), (RECIPROCAL,)]))
    def set_groups(self, left_out):
        self.groups = -1 - sum(1 << group for group in left_out)
        self.ours.setIntegrationForceGroups(self.groups)

    @precondition(lambda self: not self.unpolarized)
    @rule()
    def take_a_step_without_the_multipoles(self):
        """Only once: each time rings the bonds, and a few times leave any dipoles 1% off."""
        groups, self.unpolarized = self.groups, True
        self.set_groups([MULTIPOLES])
        self.the_next_step_is_that_of_a_new_context()
        self.groups = groups
        self.ours.setIntegrationForceGroups(groups)

    @rule(group=among([0, MULTIPOLES]))
    def regroup(self, group):
        self.case.multipoles.setForceGroup(group)

    @rule(step=steps)
    def set_step(self, step):
        self.step = step
        self.ours.setStepSize(step)

    @precondition(lambda self: self.kelvin)
    @rule(kelvin=among([150.0, 330.0]), friction=among([1.0, 5.0, 0.0]))
    def set_bath(self, kelvin, friction):
        self.kelvin, self.friction = kelvin, friction
        self.ours.setTemperature(kelvin)
        self.ours.setFriction(friction)

    @rule(factor=among([0.95, 1.02]), bonds=st.booleans())
    def update_parameters(self, factor, bonds):
        force = self.case.force(mm.CustomBondForce) if bonds else self.case.multipoles
        for n in range(force.getNumBonds() if bonds else 0):
            first, second, (length, k) = force.getBondParameters(n)
            force.setBondParameters(n, first, second, (length, k * min(factor, 0.99)))
        for n in range(0 if bonds else 30):
            *values, polarizability = force.getMultipoleParameters(n)
            force.setMultipoleParameters(n, *values, factor * polarizability)
        force.updateParametersInContext(self.context)

    @rule(tolerance=among([2e-5, 5e-4]), grid=among([0, 36]), cutoff=among([0.7, 0.74]))
    def set_ewald_sum(self, tolerance, grid, cutoff):
        self.case.multipoles.setEwaldErrorTolerance(tolerance)
        self.case.multipoles.setPMEParameters(5.4459 * bool(grid), grid, grid, grid)
        self.case.multipoles.setCutoffDistance(cutoff)
        self.reinitialize(True)

    @rule(mass=among([3.0, 1.008]))
    def set_masses(self, mass):
        for atom in range(self.case.system.getNumParticles()):
            self.case.system.setParticleMass(atom, mass if atom % 3 else 18.015 - 2 * mass)
        self.reinitialize(True)
        self.set_velocities(1)

    @rule()
    def switch_constraints(self):
        system, held = self.case.system, self.case.system.getNumConstraints()
        for _ in range(held):
            system.removeConstraint(0)
        for atom in range(0 if held else system.getNumParticles()):
            if atom % 3:
                system.addConstraint(atom - atom % 3, atom, 0.097)
        self.reinitialize(True)
        self.meet_constraints()

    @rule(preserve=st.booleans())
    def reinitialize(self, preserve):
        state = whole_state(self.context)
        self.context.reinitialize(preserve)
        if not preserve:
            self.context.setState(state)

    @rule()
    def save(self):
        self.saved.append((whole_state(self.context), self.context.createCheckpoint()))

    @precondition(lambda self: self.saved)
    @rule(index=st.integers(0, 5), checkpoint=st.booleans())
    def load(self, index, checkpoint):
        saved = self.saved[index % len(self.saved)]
        self.context.loadCheckpoint(saved[1]) if checkpoint else self.context.setState(saved[0])
        self.meet_constraints()

    @rule(kelvin=temperatures, method=methods)
    def go_on_with_another_integrator(self, kelvin, method):
        state, self.kelvin, self.method = whole_state(self.context), kelvin, method
        self.context = self.context_with(self.new_integrator(self.case.system))
        self.context.setState(state)

    @rule()
    def go_on_with_copies(self):
        state, text = (
            whole_state(self.context),
            mm.XmlSerializer.serialize(self.context.getIntegrator()),
        )
        self.case = self.case._replace(system=copy.deepcopy(self.case.system))
        self.new_integrator(self.case.system, kelvin=900.0)  # which leaves its address free
        self.context = self.context_with(mm.XmlSerializer.deserialize(text))
        self.ours.setIntegrationForceGroups(self.groups)  # OpenMM's XML loses them
        self.context.setState(state)

    @precondition(lambda self: self.compound)
    @rule(count=among([1, 3]))
    def step_the_stock_member(self, count):
        compound = self.context.getIntegrator()
        compound.setCurrentIntegrator(1)
        compound.step(count)
        compound.setCurrentIntegrator(0)

    @rule()
    def report(self):
        assert np.isfinite(cases.total_energy(self.context))

    def new_context(self):
        system, state = copy.deepcopy(self.case.system), whole_state(self.context)
        context = self.context_with(self.new_integrator(system), system)
        context.setPeriodicBoxVectors(*state.getPeriodicBoxVectors())
        context.setPositions(positions_of(self.context))
        context.setVelocities(velocities_of(self.context))
        for name in ("lambda_electrostatics", "electric_field_z"):
            context.setParameter(name, state.getParameters()[name])
        vars(context._sxlmd_stream).update(vars(self.context._sxlmd_stream))  # the same kicks
        return context

    @invariant()
    def the_next_step_is_that_of_a_new_context(self):
        if self.unchecked:
            self.unchecked -= 1
            return
        DONE["steps compared"] += 1
        new, masses = self.new_context(), masses_of(self.case.system)[:, None]
        before, engine = velocities_of(new), engine_of(new)
        wanted, request = cases.energy_and_forces(new, self.groups)[1], engine.here()
        for context in (self.context, new):
            context.getIntegrator().step(1)
        used, fresh = stepper_of(self.context), stepper_of(new)
        polarized = self.groups >> self.case.multipoles.getForceGroup() & 1
        kicks = [used.run, *([used.ahead.run] if used.ahead else [])] if polarized else []
        error = max((measure_accuracy(run, used.engine.latent).error for run in kicks), default=0)
        assert error < 0.01
        # Two Contexts may choose other meshes, but each within the same budget.
        exact, coarse, kept = (
            sum(engine.evaluate(request._replace(meshes=meshes)).shares)
            for meshes in ((), fresh.run.meshes, used.run.meshes)
        )
        assert not polarized or rms(kept - exact) <= 3 * rms(coarse - exact)
        allowed = ROUNDING + 3 * rms(coarse - exact)
        impulse = masses * (velocities_of(self.context) - velocities_of(new))
        by_dipoles = max((rms(force_error(run, used.engine.latent)) for run in kicks), default=0)
        assert rms(impulse) / self.step < allowed + by_dipoles
        if fresh.plan.splitting.inner_steps == 1 and not (
            self.kelvin or self.case.system.getNumConstraints()
        ):  # a plain leapfrog, which shows what even a new Context would leave out
            assert rms(masses * (velocities_of(new) - before) / self.step - wanted) < allowed
        assert used.plan.splitting == fresh.plan.splitting
        assert used.plan.conditions == fresh.plan.conditions
        if polarized:
            assert used.run.kind == fresh.run.kind
            assert used.run.surplus == 0 or fresh.mover.motion.feedback(fresh.run) is not None


def run_scripts(count, actions, seed):
    limits = hypothesis.settings(
        max_examples=count,
        stateful_step_count=actions,
        deadline=None,
        database=None,
        derandomize=False,
        phases=[hypothesis.Phase.generate],
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    stateful.run_state_machine_as_test(hypothesis.seed(seed)(lambda: Script()), settings=limits)


if __name__ == "__main__":
    minutes, first = float(sys.argv[1]), int(sys.argv[2]) if sys.argv[2:] else 1
    while time.process_time() < 60 * minutes:
        try:
            run_scripts(8, 30, first + DONE["seeds"])
        except Exception:
            traceback.print_exc()
            DONE["failed"] += 1
        DONE["seeds"] += 1
        print(json.dumps(dict(DONE) | {"minutes": round(time.process_time() / 60, 1)}), flush=True)
    sys.exit(DONE["failed"] > 0)
