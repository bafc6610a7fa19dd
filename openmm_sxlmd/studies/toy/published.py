"""The paper's figures, under the names that the studies give to ours."""

PAPER: dict[str, dict[str, float]] = {
    "initial": {"exact_energy": 1.537, "perturbed_energy": 1.912},
    "friction": {"best_gamma_r": 0.1, "best_gamma_p": 0.1},
    "convergence": {
        "order_eps_r": 0.402,
        "order_eps_p": 0.509,
        "order_temperature_r": 0.964,
        "order_temperature_p": 0.933,
        "order_joint_r": 0.505,
        "order_joint_p": 0.506,
    },
    "averaging": {"gap_order_in_temperature_r": 1.0, "gap_order_in_temperature_p": 1.0},
    "long": {"recovery_time": 0.3},
    "efficiency": {
        "md_error_r": 0.0507,
        "md_error_p": 0.228,
        "md_dq_dx": 100392,
        "md_dq_dr": 37503,
        "sxlmd_error_r": 0.0401,
        "sxlmd_error_p": 0.295,
        "sxlmd_dq_dx": 12518,
        "atoms_first_error_r": 0.0401,
        "atoms_first_error_p": 0.295,
        "atoms_first_dq_dx": 12518,
        "sxlmd_dq_dr": 37503,
        "percent_fewer_dq_dx": 87.5,
        "percent_fewer_in_all": 63.7,
    },
    "nonlinear": {
        "md_error_r": 0.0459,
        "md_error_p": 0.318,
        "md_dq_dx": 128763,
        "sxlmd_error_r": 0.0540,
        "sxlmd_error_p": 0.301,
        "sxlmd_dq_dx": 12601,
        "atoms_first_error_r": 0.0540,
        "atoms_first_error_p": 0.301,
        "atoms_first_dq_dx": 12601,
        "percent_fewer_dq_dx": 90.2,
    },
}

# What the report says under a study whose figures miss the paper's.
NOT_REPRODUCED = {
    "efficiency": "sxlmd_dq_dx, as our first solve takes two products fewer, and "
    "atoms_first_dq_dx, as that order of the step takes two products a step.",
    "nonlinear": "this model's table. Stochastic XLMD's errors are about twice the paper's, on "
    "average over the seeds, and the other figures differ by up to 27%. The atoms-first order "
    "of the step fits the errors, but evaluates dQ/dx twice as often as the paper.",
}
