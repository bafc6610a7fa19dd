import doctest
import pickle
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import minimize

from openmm_sxlmd import toy

MODELS = [toy.TwoDimensionalModel(), toy.EfficiencyModel(), toy.NonQuadraticModel()]
every_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: type(model).__name__)


def point(model, seed, batch=()):
    rng = np.random.default_rng(seed)
    return rng.uniform(-1, 1, (*batch, model.r_size)), rng.normal(size=(*batch, model.x_size))


@every_model
@settings(derandomize=True, deadline=None, max_examples=15)
@given(seed=st.integers(0, 2**32), batch=st.lists(st.integers(1, 3), max_size=2))
def test_derivatives_equal_finite_differences(model, seed, batch):
    assert toy.check_derivatives(model, *point(model, seed, batch)) < 1e-7


@every_model
def test_a_pickled_model_evaluates_single_points_as_it_does_a_batch(model):
    r, x = point(model, 1, (3, 2))
    single = pickle.loads(pickle.dumps(model)).evaluate(r[2, 1], x[2, 1])
    for one, batched in zip(single, model.evaluate(r, x), strict=True):
        assert np.shape(one) == batched.shape[2:]
        assert one == pytest.approx(batched[2, 1], abs=1e-13)


def test_evaluate_gives_q_without_u():
    # At r = (1, 0): A = [[3, 1], [1, 2]] and b = (sin 1, cos 1).
    energy, _, residual = MODELS[0].evaluate(np.array([1.0, 0.0]), np.array([1.0, 2.0]))
    assert energy == pytest.approx(7.5 - np.sin(1) - 2 * np.cos(1))
    assert residual == pytest.approx([np.sin(1) - 5, np.cos(1) - 5])


def test_the_larger_models_equal_their_formulas_term_by_term():
    r, x = point(MODELS[1], 2)
    s, q = r @ r, 0.0
    for k, value in enumerate(x, start=1):
        q += (2 + s) * value**2 / 2 - value * np.sin(k * r[0] / 10 + (1 - k / 20) * r[1] + r[2])
    q += -x[1:] @ x[:-1] + (1 - s) / 2 * x[2:] @ x[:-2]
    assert MODELS[1].energy(r, x) == pytest.approx(q)
    assert MODELS[2].energy(r, x) == pytest.approx(q + 0.15 * (x @ x + np.sin(2 * x).sum() / 2))
    assert MODELS[2].potential(r) == pytest.approx(s**2 / 4 + np.cos(400 * sum(r)) / 100)


@every_model
def test_solve_finds_the_minimum_of_q(model):
    r, x = point(model, 3, (2,))
    least = minimize(lambda x: model.energy(r[1], x), x[1], tol=1e-9).x
    assert toy.solve(model, r)[1] == pytest.approx(least, abs=1e-5)


@pytest.mark.parametrize(
    "method",
    ["potential_forces", "matrix_gradient", "vector_gradient", "forces", "residual", "hessian"],
)
@pytest.mark.parametrize("factor", [1.001, np.nan])
def test_a_wrong_derivative_is_named(method, factor):
    def wrong(self, *arguments):
        return factor * getattr(toy.EfficiencyModel, method)(self, *arguments)

    model = type("Faulty", (toy.EfficiencyModel,), {method: wrong})()
    with pytest.raises(ValueError, match=rf"Faulty\.{method} differs .* tolerance 1e-06"):
        toy.check_derivatives(model)


def test_a_model_that_ignores_the_batch_is_refused():
    class Unbatched(toy.EfficiencyModel):
        def potential(self, r):
            return np.sum(r**2)

    with pytest.raises(ValueError, match=r"potential returned the shape \(\).*must return \(7,\)"):
        toy.check_derivatives(Unbatched())


def test_the_documented_examples_run():
    assert doctest.testmod(toy) == (0, 4)
    page = (Path(__file__).parents[2] / "docs" / "toy.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["path"].r.shape == (51, 2, 10, 2)
    assert toy.check_derivatives(names["Spring"]()) < 1e-8
    assert toy.check_derivatives(names["Anharmonic"]()) < 1e-8


def test_neither_openmm_nor_numba_is_imported():
    script = (
        "import sys, openmm_sxlmd.toy; print(*sys.modules); "
        "import openmm_sxlmd.studies.toy.command; print(*sys.modules)"
    )
    output = subprocess.check_output([sys.executable, "-c", script], text=True)
    backend, command = (set(line.split()) for line in output.splitlines())
    assert "numpy" in backend
    assert not backend & {"openmm", "numba", "scipy", "matplotlib"}
    assert not command & {"openmm", "numba"}
