import re

import numpy as np
import pytest

from openmm_sxlmd import toy

MODEL = toy.TwoDimensionalModel()
START = {"model": MODEL, "r0": MODEL.r0, "p0": MODEL.p0, "dt": 1e-3}
GOOD = START | {"eps": 1e-4, "gamma": 0.1, "temperature": 1e-4}


class Ramp(toy.QuadraticModel):
    """A = r and b = 1e-3, with the atom in a well of the given stiffness."""

    r_size, x_size = 1, 1

    def __init__(self, stiffness=0.0):
        self.stiffness = stiffness

    def potential(self, r):
        return self.stiffness * (r[..., 0] - 1) ** 2 / 2

    def potential_forces(self, r):
        return -self.stiffness * (r - 1)

    def matrix(self, r):
        return r[..., None]

    def matrix_gradient(self, r):
        return np.ones((1, 1, 1))

    def vector(self, r):
        return np.array([1e-3])

    def vector_gradient(self, r):
        return np.zeros((1, 1))


@pytest.mark.parametrize(
    "change, message",
    [
        ({"eps": 0}, "eps must be above 0, not 0"),
        ({"eps": [1e-4, -2.0]}, "eps must be above 0, not -2"),
        ({"eps": "small"}, "eps must be a number or an array of numbers, not 'small'"),
        ({"temperature": -0.5}, "temperature must be at least 0, not -0.5"),
        ({"gamma": -1}, "gamma must be at least 0, not -1"),
        ({"gamma": np.inf}, "gamma must be finite, but holds inf"),
        ({"dt": -1e-3}, "dt must be above 0, not -0.001"),
        ({"dt": [1e-3, 2e-3]}, "dt must be one number"),
        ({"r0": [np.nan, 0]}, "r0 must be finite, but holds nan"),
        (
            {"r0": [1, 2, 3]},
            "r0 has the shape (3,), but its last axis must be the model's r_size, 2",
        ),
        ({"p0": 1.0}, "p0 has the shape ()"),
        ({"x0": [1.0]}, "x0 has the shape (1,), but its last axis must be the model's x_size, 2"),
        ({"y0": np.zeros((2, 3))}, "y0 has the shape (2, 3)"),
        ({"eps": [1e-4] * 2, "seed": range(3)}, "eps (2,), seed (3,) do not broadcast"),
        ({"step_order": "last"}, "one of ['together', 'atoms-first'], not 'last'"),
        ({"seed": []}, "at least 1 run"),
        ({"seed": -1}, "seed must hold integers from 0"),
        ({"seed": 0.5}, "seed must hold integers from 0"),
        ({"model": toy.TwoDimensionalModel}, "must be an instance of a toy.Model subclass"),
    ],
)
def test_bad_parameters_are_named_with_their_limit(change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        toy.StochasticXLMD(**GOOD | change)


@pytest.mark.parametrize(
    "kind, change, message",
    [
        (toy.ExactDynamics, {"solver": "lu"}, "one of ['direct', 'cg', 'anderson'], not 'lu'"),
        (toy.ExactDynamics, {"tolerance": 0}, "tolerance must be above 0, not 0"),
        (toy.ExactDynamics, {"max_iterations": 0}, "an integer of at least 1, not 0"),
        (toy.AveragedDynamics, {"temperature": -1}, "temperature must be at least 0, not -1"),
    ],
)
def test_bad_options_of_the_solved_dynamics(kind, change, message):
    with pytest.raises(ValueError, match=re.escape(message)):
        kind(**START | change)


def test_linear_methods_refuse_a_non_quadratic_model():
    model = toy.NonQuadraticModel()
    with pytest.raises(ValueError, match="need a QuadraticModel"):
        toy.ExactDynamics(model, model.r0, model.p0, dt=1e-4, solver="cg")
    with pytest.raises(ValueError, match="needs a QuadraticModel"):
        toy.AveragedDynamics(model, model.r0, model.p0, dt=1e-4, temperature=0.1)


@pytest.mark.parametrize(
    "steps, every, message",
    [
        (-1, 1, "at least 0, not -1"),
        (2.5, 1, "integer of at least 0, not 2.5"),
        (10, 0, "at least 1, not 0"),
        (10, 3, "multiple of every = 3, not 10"),
    ],
)
def test_bad_step_counts(steps, every, message):
    with pytest.raises(ValueError, match=message):
        toy.StochasticXLMD(**GOOD).run(steps, every)


def test_the_limit_for_x_is_that_of_an_oscillator():
    # 2 sqrt(eps / A) = 0.01 for the smaller eps.
    options = {"eps": [1.0, 1e-4], "x0": [1e-3]}
    assert np.abs(toy.XLMD(Ramp(), [4.0], [0.0], dt=0.0099, **options).run(600).x).max() < 1.01e-3
    with pytest.raises(
        ValueError, match=r"dt = 0.0101 is past the stability limit 0.01 .*larger eps"
    ):
        toy.XLMD(Ramp(), [4.0], [0.0], dt=0.0101, **options)


@pytest.mark.parametrize("kind, options", [(toy.ExactDynamics, {}), (toy.XLMD, {"eps": 1.0})])
def test_the_limit_for_the_atoms_is_that_of_an_oscillator(kind, options):
    assert np.ptp(kind(Ramp(400.0), [1.0], [0.1], dt=0.099, **options).run(400).r) < 0.1
    with pytest.raises(ValueError, match=r"dt = 0.101 is past the stability limit 0.1 "):
        kind(Ramp(400.0), [1.0], [0.1], dt=0.101, **options)


@pytest.mark.parametrize("speed, time", [(1.51, "2"), (50.0, "0.1")])
def test_a_limit_that_falls_during_the_run_is_traced_to_its_start(speed, time):
    # The atom coasts past r = 4, where the limit 2 sqrt(eps / r) meets dt.
    run = toy.XLMD(Ramp(), [1.0], [speed], dt=0.01, eps=1e-4)
    with pytest.raises(ValueError, match=rf"dt = 0.01 is past .* limit 0.00[89]\d+ at t = {time};"):
        run.step(1000)


def test_a_short_run_does_not_return_a_runaway():
    with pytest.raises(ValueError, match="past the stability limit"):
        toy.XLMD(Ramp(), [1.0], [50.0], dt=0.01, eps=1e-4).run(12)


def test_an_energy_without_a_lower_bound_is_an_error_and_not_a_nan():
    class Unbounded(Ramp):
        def potential_forces(self, r):
            return r**3

        def matrix(self, r):
            return np.eye(1)

        def matrix_gradient(self, r):
            return np.zeros((1, 1, 1))

    with pytest.raises(ValueError, match=r"diverged by t = 15: dt = 0.1 .*no lower bound"):
        toy.ExactDynamics(Unbounded(), [1.0], [1.0], dt=0.1).step(150)


@pytest.mark.parametrize(
    "kind, options",
    [
        (toy.ExactDynamics, {"solver": "direct"}),
        (toy.ExactDynamics, {"solver": "cg"}),
        (toy.ExactDynamics, {"solver": "anderson"}),
        (toy.AveragedDynamics, {"temperature": 0.0}),
        (toy.XLMD, {"eps": 1.0, "x0": [0.0]}),
    ],
)
def test_an_a_that_is_or_becomes_indefinite_is_refused(kind, options):
    with pytest.raises(toy.ConvergenceError, match=r"not positive definite.* -2, .*above 0"):
        kind(Ramp(), [-2.0], [0.0], dt=0.01, **options)
    run = kind(Ramp(), [0.505], [-1.0], dt=0.01, **options)
    with pytest.raises(toy.ConvergenceError, match="not positive definite"):
        run.step(200)


def test_an_asymmetric_a_is_refused():
    class Skewed(toy.EfficiencyModel):
        def matrix(self, r):
            return super().matrix(r) + 0.25 * np.eye(20, k=3)

    with pytest.raises(ValueError, match=r"symmetric, but differs from its transpose by 0\.25"):
        toy.solve(Skewed(), Skewed.r0)


@pytest.mark.parametrize("solver", ["cg", "anderson"])
def test_a_solver_that_falls_short_names_its_residual_and_tolerance(solver):
    model = toy.EfficiencyModel()
    with pytest.raises(
        toy.ConvergenceError, match=r"residual of \d.* 3 iterations.*tolerance 1e-10"
    ):
        toy.ExactDynamics(model, model.r0, model.p0, dt=1e-4, solver=solver, max_iterations=3)
