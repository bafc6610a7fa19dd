"""The methods that a drift study can compare, and the paper's figures for them."""

from dataclasses import dataclass, field, replace
from typing import Any

PLAIN_STEP_FS = 0.5  # the paper's step, and the inner step of longer ones
PAPER_COUPLING = 0.9
STOCHASTIC, FILTERED = "Stochastic XLMD", "Filtered XLMD"


@dataclass(frozen=True)
class Method:
    """Converged SCF if `options` is None, or else `SXLMDIntegrator` with those options."""

    label: str
    options: dict[str, Any] | None = field(default_factory=dict)
    step_fs: float = PLAIN_STEP_FS
    paper_drift: float | None = None  # kcal/mol/ps, for 512 waters

    @property
    def filtered(self) -> bool:
        """Whether it leaves the dipoles to the integrator's default motion."""
        return self.options == {}


METHODS = {
    "scf": Method("SCF", None, paper_drift=-8.326e-4),
    "stochastic": Method(STOCHASTIC, {"method": "stochastic"}, paper_drift=-8.431e-3),
    "sxlmd": Method(FILTERED),
    "xlmd": Method("XLMD", {"auxThermostat": "none"}, paper_drift=-7.518e-4),
    "sxlmd-1e-6": Method(f"{STOCHASTIC}, gamma 1e-6", {"auxFriction": 1e-6}, paper_drift=-3.139e-3),
    "sxlmd-1e-5": Method(f"{STOCHASTIC}, gamma 1e-5", {"auxFriction": 1e-5}, paper_drift=-8.431e-3),
    "nose-hoover": Method(
        "iEL/0-SCF, Nose-Hoover",
        {"auxThermostat": "nose-hoover", "auxTemperature": 0.2},
        paper_drift=-9.032e-3,
    ),
    "niklasson": Method("Niklasson dissipation", {"auxThermostat": "niklasson"}),
    "scf-1fs": Method("SCF, 1 fs", None, 1.0),
    "sxlmd-1fs": Method(f"{FILTERED}, 1 fs", step_fs=1.0),
    "scf-2fs": Method("SCF, 2 fs", None, 2.0),
    "sxlmd-2fs": Method(f"{FILTERED}, 2 fs", step_fs=2.0),
}
# The paper's four extended-Lagrangian rows again, with the forces of its authors' iEL/0-SCF code.
IEL_ROWS = {f"{name}-iel": name for name in ("xlmd", "sxlmd-1e-6", "sxlmd-1e-5", "nose-hoover")}
METHODS |= {
    name: replace(
        METHODS[plain],
        label=f"{METHODS[plain].label}, iel",
        options={**(METHODS[plain].options or {}), "energyForm": "iel"},
    )
    for name, plain in IEL_ROWS.items()
}
COLORS = {
    "scf": "#222222",
    "scf-1fs": "#666666",
    "scf-2fs": "#a6a6a6",
    "stochastic": "#1f77b4",
    "sxlmd": "#d62728",
    "sxlmd-1fs": "#8c564b",
    "sxlmd-2fs": "#17becf",
    "niklasson": "#bcbd22",
    "xlmd": "#f5b26b",
    "xlmd-iel": "#d55e00",
    "sxlmd-1e-6": "#8fb8e0",
    "sxlmd-1e-6-iel": "#0055a4",
    "sxlmd-1e-5": "#86d0a0",
    "sxlmd-1e-5-iel": "#007a4d",
    "nose-hoover": "#e3a6cc",
    "nose-hoover-iel": "#8e2a7a",
}
# Those that follow --step. The last two follow --friction as well.
ADJUSTABLE = ("scf", "stochastic", "sxlmd")
# What a check of the user's own system or settings runs, and what the demo does.
CHECK, DEMO = ("scf", "sxlmd"), ADJUSTABLE
# What the command runs by default in a folder of format 1, and in a new one.
FIRST_FULL_STUDY = ("scf", *IEL_ROWS.values(), "niklasson", "sxlmd-2fs")
FULL_STUDY = (*FIRST_FULL_STUDY, *IEL_ROWS)


def configure(name: str, step_fs: float, friction: float | None, papers_system: bool) -> Method:
    """The method as a study runs it."""
    method = METHODS[name]
    if name in ADJUSTABLE and step_fs != PLAIN_STEP_FS:
        method = Method(f"{method.label}, {step_fs:g} fs", method.options, step_fs)
    if name in ADJUSTABLE and method.options is not None and friction is not None:
        # In sxlmd, a friction replaces the filter by the Langevin step in the plain energy form.
        label = f"{method.label.replace(FILTERED, STOCHASTIC)}, gamma {friction:g}"
        label += ", plain" if method.filtered else ""
        method = Method(label, {**method.options, "auxFriction": friction}, step_fs)
    if not papers_system:
        # The paper's coupling is unstable for proteins, so other systems take the default.
        return replace(method, paper_drift=None)
    if method.paper_drift is not None and method.options is not None and name != "stochastic":
        return replace(method, options={**method.options, "auxCoupling": PAPER_COUPLING})
    return method
