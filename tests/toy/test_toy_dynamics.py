import pickle
import tracemalloc
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.linalg import expm

from openmm_sxlmd import toy
from openmm_sxlmd.studies.toy.measure import exact_solution, phase

MODEL = toy.TwoDimensionalModel()
START = (MODEL, MODEL.r0, MODEL.p0)
A = np.array([[3.0, 1.0], [1.0, 2.0]])


class Linear(toy.QuadraticModel):
    """U = 2 r^2, constant A and b = (r, 0): every dynamics of it is a linear equation."""

    r_size, x_size = 1, 2

    def potential(self, r):
        return 2 * r[..., 0] ** 2

    def potential_forces(self, r):
        return -4 * r

    def matrix(self, r):
        return A

    def matrix_gradient(self, r):
        return np.zeros((1, 2, 2))

    def vector(self, r):
        return r * [1.0, 0.0]

    def vector_gradient(self, r):
        return np.array([[1.0, 0.0]])


class Uncoupled(Linear):
    def vector(self, r):
        return np.zeros(2)

    def vector_gradient(self, r):
        return np.zeros((1, 2))


@pytest.mark.parametrize("solver", ["direct", "cg", "anderson"])
def test_exact_dynamics_follows_the_closed_form(solver):
    path = toy.ExactDynamics(Linear(), [[1.0], [2.0]], [0.0], dt=2e-3, solver=solver).run(500, 100)
    frequency = np.sqrt(4 - np.linalg.inv(A)[0, 0])
    assert path.time == pytest.approx(np.linspace(0, 1, 6))
    assert path.r[..., 0] == pytest.approx(
        np.outer(np.cos(frequency * path.time), [1, 2]), abs=5e-6
    )


def test_exact_dynamics_ends_where_a_separate_implementation_does():
    dynamics = toy.ExactDynamics(*START, dt=5e-4)
    dynamics.step(10_000)
    assert dynamics.r == pytest.approx([0.250143, -0.731971], abs=2e-6)
    assert dynamics.p == pytest.approx([-1.296141, 0.528611], abs=2e-6)
    assert dynamics.energy == pytest.approx(1.53629, abs=5e-6)


@pytest.mark.parametrize("model", [toy.EfficiencyModel(), toy.NonQuadraticModel()])
def test_verlet_converges_to_the_reference_of_the_studies_at_second_order(model):
    reference = exact_solution(model, model.r0, model.p0, 0.02)(np.array([0.02]))[0]
    errors = []
    for steps in (100, 200):
        dynamics = toy.ExactDynamics(model, model.r0, model.p0, dt=0.02 / steps)
        dynamics.step(steps)
        errors.append(np.linalg.norm(phase(dynamics) - reference))
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("gamma", [0.0, 0.3])
def test_noiseless_runs_converge_to_the_matrix_exponential_at_second_order(gamma):
    eps, start = 0.01, np.array([1.0, -0.5, 0.3, 0.2, -0.4, 0.1])  # r, p, x, y
    rate = np.zeros((6, 6))
    rate[0, 1], rate[1, 0], rate[1, 2] = 1, -4, 1
    rate[2:4, 4:], rate[4:, 2:4], rate[4:, 4:], rate[4, 0] = np.eye(2), -A, -gamma * np.eye(2), 1
    rate[2:] /= np.sqrt(eps)
    r0, p0, x0, y0 = np.split(start, [1, 2, 4])
    kind = toy.StochasticXLMD if gamma else toy.XLMD
    options = {"gamma": gamma, "temperature": 0} if gamma else {}
    errors = []
    for steps in (500, 1000):
        run = kind(Linear(), r0, p0, dt=1 / steps, eps=eps, x0=x0, y0=y0, **options)
        run.step(steps)
        state = np.concatenate([run.r, run.p, run.x, run.y])
        errors.append(np.linalg.norm(state - expm(rate) @ start))
    assert errors[0] / errors[1] == pytest.approx(4, rel=0.01)


@pytest.mark.parametrize("order", [{}, {"step_order": "atoms-first"}])
def test_one_step_is_velocity_verlet_beside_baoab(order):
    r, p = np.array(MODEL.r0), np.array(MODEL.p0)
    x, y, dt, k = np.array([0.4, -0.2]), np.array([0.1, 0.3]), 0.01, 0.1
    run = toy.StochasticXLMD(
        *START, dt=dt, eps=0.01, gamma=2, temperature=0.5, seed=7, x0=x, y0=y, **order
    )
    run.step()
    p = p + dt / 2 * (MODEL.evaluate(r, x).forces - 2 * r)
    y = y + k / 2 * MODEL.evaluate(r + dt * p if order else r, x).residual
    r, x, c = r + dt * p, x + k / 2 * y, np.exp(-2 * k)
    y = c * y + np.sqrt((1 - c * c) * 0.5) * np.random.default_rng(7).standard_normal(2)
    x = x + k / 2 * y
    p = p + dt / 2 * (MODEL.evaluate(r, x).forces - 2 * r)
    y = y + k / 2 * MODEL.evaluate(r, x).residual
    np.testing.assert_allclose([run.r, run.p, run.x, run.y], [r, p, x, y], rtol=0, atol=1e-14)


def test_with_the_atoms_first_x_runs_half_a_step_ahead_of_them():
    dt, leads = 1e-3, []
    for order in ("together", "atoms-first"):
        run = toy.XLMD(Linear(), [0.0], [1.0], dt=dt, eps=1e-5, step_order=order)
        path = run.run(400)
        speed = path.p @ np.linalg.inv(A)[:1]
        leads.append((path.x - toy.solve(Linear(), path.r)).sum(axis=0) / speed.sum(axis=0))
    assert leads[0] == pytest.approx(0, abs=0.1 * dt)
    assert leads[1] == pytest.approx(dt / 2, abs=0.1 * dt)


def test_the_latent_variable_samples_its_invariant_distribution():
    temperatures = np.array([0.01, 0.5])
    run = toy.StochasticXLMD(
        Uncoupled(),
        [0.0],
        [0.0],
        dt=1e-3,
        eps=1e-4,
        gamma=1.0,
        temperature=temperatures[:, None],
        seed=range(200),
    )
    run.step(200)
    x = run.run(4000, every=20).x
    for i, temperature in enumerate(temperatures):
        covariance = np.cov(x[:, i].reshape(-1, 2).T)
        assert covariance / temperature == pytest.approx(np.linalg.inv(A), abs=0.015)


def test_averaged_dynamics_conserves_the_free_energy():
    temperature = np.array([0.0, 0.1, 0.5])
    path = toy.AveragedDynamics(*START, dt=1e-3, temperature=temperature).run(2000, every=100)
    free = path.energy + temperature / 2 * np.linalg.slogdet(MODEL.matrix(path.r))[1]
    assert np.ptp(free, axis=0).max() < 5e-6
    assert np.ptp(path.energy[:, 1]) > 0.01


@settings(derandomize=True, deadline=None, max_examples=15)
@given(
    eps=st.lists(st.floats(1e-5, 1e-2), min_size=1, max_size=3),
    seeds=st.lists(st.integers(0, 2**40), min_size=1, max_size=3),
    gamma=st.floats(0, 3),
    pause=st.integers(0, 300),
)
def test_a_run_does_not_depend_on_its_batch_or_on_a_pickled_pause(eps, seeds, gamma, pause):
    options = {"dt": 1e-3, "gamma": gamma, "temperature": 0.01}
    batch = toy.StochasticXLMD(*START, eps=np.c_[eps], seed=seeds, **options)
    batch.step(300)
    single = toy.StochasticXLMD(*START, eps=eps[-1], seed=seeds[-1], **options)
    single.step(pause)
    single = pickle.loads(pickle.dumps(single))
    single.step(300 - pause)
    assert batch.x.shape == (len(eps), len(seeds), 2)
    assert single.x == pytest.approx(batch.x[-1, -1], abs=1e-11)
    assert single.r == pytest.approx(batch.r[-1, -1], abs=1e-11)


@settings(derandomize=True, deadline=None, max_examples=15)
@given(state=st.lists(st.floats(-1, 1), min_size=8, max_size=8))
def test_xlmd_retraces_its_path_when_reversed(state):
    r, p, x, y = np.reshape(state, (4, 2))
    out = toy.XLMD(MODEL, r, p, dt=2e-3, eps=1e-3, x0=x, y0=y)
    out.step(100)
    back = toy.XLMD(MODEL, out.r, -out.p, dt=2e-3, eps=1e-3, x0=out.x, y0=-out.y)
    back.step(100)
    np.testing.assert_allclose([back.r, -back.p, back.x, -back.y], [r, p, x, y], atol=1e-11)


def test_the_state_is_shared_with_nobody():
    x0 = np.array([0.1, 0.2])
    run = toy.XLMD(*START, dt=1e-3, eps=1e-3, x0=x0)
    before = run.x
    run.step(10)
    assert list(before) == list(x0) == [0.1, 0.2] != list(run.x)


@pytest.mark.parametrize(
    "kind, options",
    [
        (toy.ExactDynamics, {"solver": "cg", "tolerance": 1e-6}),
        (toy.ExactDynamics, {"solver": "anderson", "tolerance": 1e-6}),
        (toy.StochasticXLMD, {"eps": 1e-6, "gamma": 0.5, "temperature": 1e-6, "seed": [1, 2]}),
    ],
)
def test_counts_equal_the_matrix_products_made(kind, options):
    made = Counter()

    def watched(name, array):
        class Watched(np.ndarray):
            def __matmul__(self, other):
                product = np.asarray(self) @ other
                made[name] += product.size // 20
                return product

        return array.view(Watched)

    class Spy(toy.EfficiencyModel):
        def matrix(self, r):
            return watched("dq_dx", super().matrix(r))

        def matrix_gradient(self, r):
            return watched("dq_dr", super().matrix_gradient(r))

    run = kind(Spy(), Spy.r0, Spy.p0, dt=4e-4, **options)
    made.clear()
    made.update(dq_dx=run.counts.dq_dx, dq_dr=run.counts.dq_dr)
    run.step(30)
    assert made == {"dq_dx": run.counts.dq_dx, "dq_dr": run.counts.dq_dr}
    assert run.counts.dq_dr == 31 * run.r.size


def test_memory_does_not_grow_with_the_steps_between_samples():
    def peak(steps):
        run = toy.StochasticXLMD(*START, dt=1e-4, eps=1e-4, gamma=1, temperature=0.1, seed=[1, 2])
        tracemalloc.start()
        try:
            run.run(steps, every=steps)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(4000) < 1.2 * peak(800)
