"""Undoped silicon in a weak field, by the two-term expansion on fine bins of energy."""
import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spsolve

from reference.solver import Array

CHARGE, BOLTZMANN, HBAR = 1.602176634e-19, 1.380649e-23, 1.054571817e-34
MASS, ALPHA, PHONON = 0.32 * 9.1093837015e-31, 0.5 / CHARGE, 0.063 * CHARGE
XI, COUPLING, RHO, SOUND = 9 * CHARGE, 1.14e11 * CHARGE, 2330, 9040
BINS, RUNGS = 800, 12  # bins in one phonon energy, and phonon energies


def wavenumber(energy: Array) -> Array:
    return np.asarray(np.sqrt(2 * MASS * np.maximum(energy, 0) * (1 + ALPHA * energy)) / HBAR)


def states(energy: Array) -> Array:
    return MASS * (1 + 2 * ALPHA * energy) * wavenumber(energy) / (2 * np.pi**2 * HBAR**2)


def mobility(temperature: float, field: float, inelastic: bool) -> float:
    """In cm^2/(V s), at a field in V/cm."""
    kt, step, count = BOLTZMANN * temperature, PHONON / BINS, BINS * RUNGS
    centre, face = (np.arange(count) + 0.5) * step, np.arange(1, count) * step
    absorbed = 1 / np.expm1(PHONON / kt)
    optical = np.pi * COUPLING**2 * HBAR / (RHO * PHONON)
    acoustic = 2 * np.pi * XI**2 * kt * states(face) / (HBAR * RHO * SOUND**2)
    rate = acoustic + optical * ((absorbed + 1) * states(face - PHONON)
                                 + absorbed * states(face + PHONON))
    speed = HBAR * wavenumber(face) / (MASS * (1 + 2 * ALPHA * face))
    spread = states(face) * speed**2 / (3 * rate)
    lower, upper = sp.eye(count - 1, count), sp.eye(count - 1, count, 1)
    jump, half = upper - lower, np.exp(step / kt / 2)
    flux = sp.diags(spread * (CHARGE * field * 100)**2) @ jump
    if inelastic:
        davydov = states(face) * acoustic * (HBAR * SOUND * wavenumber(face))**2
        flux += sp.diags(davydov) @ (half * upper - lower / half)
    below, above = sp.eye(count - BINS, count), sp.eye(count - BINS, count, BINS)
    pairs = sp.diags(optical * states(centre[:-BINS]) * states(centre[BINS:]))
    emitted = pairs @ ((absorbed + 1) * above - absorbed * below)
    matrix = (jump.T @ flux / step**2 + (above - below).T @ emitted).tolil()
    # The first balance follows from the others, so its row fixes the scale.
    matrix[0, :2] = [abs(matrix[1, 1]), 0]
    matrix[0, BINS] = 0
    f = spsolve(matrix.tocsc(), np.eye(1, count)[0])
    return float(-1e4 * CHARGE * spread @ (jump @ f) / step / (states(centre) @ f))
