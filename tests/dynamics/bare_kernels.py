"""The multipole kernels of a case, with no Context about them."""

import numpy as np

from openmm_sxlmd.amoeba.multipoles.surface import Multipoles
from openmm_sxlmd.plugin.conversion.multipoles import read_multipoles


def kernels_of(case, dtype=np.float64, threads=1, **changes):
    parameters = read_multipoles(case.multipoles, case.box)._replace(**changes)
    kernels = Multipoles(parameters, dtype, threads)
    kernels.move(case.positions, case.box)
    return kernels
