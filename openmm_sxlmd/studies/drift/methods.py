"""The methods that a drift study can compare, and the paper's figures for them."""

from dataclasses import dataclass, field, replace
from typing import Any

PLAIN_STEP_FS = 0.5  # the paper's step, and the inner step of longer ones
PAPER_COUPLING = 0.9


@dataclass(frozen=True)
class Method:
    """Converged SCF if `options` is None, or else `SXLMDIntegrator` with those options."""

    label: str
    options: dict[str, Any] | None = field(default_factory=dict)
    step_fs: float = PLAIN_STEP_FS
    paper_drift: float | None = None  # kcal/mol/ps, for 512 waters


METHODS = {
    "scf": Method("SCF", None, paper_drift=-8.326e-4),
    "sxlmd": Method("Stochastic XLMD"),
    "xlmd": Method("XLMD", {"auxThermostat": "none"}, paper_drift=-7.518e-4),
    "sxlmd-1e-6": Method(
        "Stochastic XLMD, gamma 1e-6", {"auxFriction": 1e-6}, paper_drift=-3.139e-3
    ),
    "sxlmd-1e-5": Method(
        "Stochastic XLMD, gamma 1e-5", {"auxFriction": 1e-5}, paper_drift=-8.431e-3
    ),
    "nose-hoover": Method(
        "iEL/0-SCF, Nose-Hoover",
        {"auxThermostat": "nose-hoover", "auxTemperature": 0.2},
        paper_drift=-9.032e-3,
    ),
    "niklasson": Method("Niklasson dissipation", {"auxThermostat": "niklasson"}),
    "scf-1fs": Method("SCF, 1 fs", None, 1.0),
    "sxlmd-1fs": Method("Stochastic XLMD, 1 fs", step_fs=1.0),
    "scf-2fs": Method("SCF, 2 fs", None, 2.0),
    "sxlmd-2fs": Method("Stochastic XLMD, 2 fs", step_fs=2.0),
}
# The two that follow --step and --friction.
ADJUSTABLE = ("scf", "sxlmd")
FULL_STUDY = ("scf", "xlmd", "sxlmd-1e-6", "sxlmd-1e-5", "nose-hoover", "niklasson", "sxlmd-2fs")


def configure(name: str, step_fs: float, friction: float | None, papers_system: bool) -> Method:
    """The method as a study runs it."""
    method = METHODS[name]
    if name in ADJUSTABLE and step_fs != PLAIN_STEP_FS:
        method = Method(f"{method.label}, {step_fs:g} fs", method.options, step_fs)
    if name == "sxlmd" and friction is not None:
        label = f"{method.label}, gamma {friction:g}"
        method = replace(method, label=label, options={"auxFriction": friction})
    if not papers_system:
        # The paper's coupling is unstable for proteins, so other systems take the default.
        return replace(method, paper_drift=None)
    if method.paper_drift is not None and method.options is not None:
        return replace(method, options={**method.options, "auxCoupling": PAPER_COUPLING})
    return method
