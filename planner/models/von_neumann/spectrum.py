"""Generalised eigenvalues of a technology, and Mangasarian's non-negative factors."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, optimize, sparse

from planner.models.programme import Programme
from planner.models.von_neumann.technology import Technology
from sectors.linear_program import linear_programme
from sectors.lp import Floats

# Rounding leaves less than this share of a balanced matrix's size where there should be a zero.
ROUNDING = 1e-10
# An eigenvector of a projected pencil belongs to the whole pencil if it misses by less than this share.
RESIDUAL = 1e-8
# A least-squares miss of this share of the target is far beyond any tolerance.
CLEAR_MISS = 1e-4


@dataclass(frozen=True)
class Spectrum:
    """The λ with Bx = λCx for some x ≠ 0, which are growth factors. Those with Cx = 0 are `infinite`."""

    finite: NDArray[np.complex128]
    infinite: int = 0
    whole_plane: bool = False

    @property
    def reciprocal(self) -> "Spectrum":
        """The λ with Cx = λBx."""
        nonzero = self.finite[self.finite != 0]
        roots = np.append(1 / nonzero, np.zeros(self.infinite))
        return Spectrum(_largest_first(roots), len(self.finite) - len(nonzero), self.whole_plane)

    @property
    def radius(self) -> float:
        return np.inf if self.whole_plane else float(np.abs(self.finite).max(initial=-np.inf))


def right_spectrum(technology: Technology) -> Spectrum:
    balanced = technology.balanced()
    inputs, outputs = (matrix / (np.abs(matrix).max() or 1) for matrix in (balanced.inputs, balanced.outputs))
    unit = (balanced.outputs.max() or 1) / (balanced.inputs.max() or 1)
    goods, activities = inputs.shape
    random = np.random.default_rng(0)
    shift = random.uniform(1, 2)
    shifted = outputs + shift * inputs
    if goods < activities or np.linalg.matrix_rank(shifted) < activities:
        return Spectrum(np.empty(0, complex), whole_plane=True)
    if goods == activities:
        above, below = linalg.eigvals(outputs, inputs, homogeneous_eigvals=True)
    else:
        # Cx = μ(B + sC)x, projected at random, is an ordinary eigenproblem, and far quicker than QZ.
        projection = random.standard_normal((activities, goods))
        roots, vectors = linalg.eig(np.linalg.solve(projection @ shifted, projection @ inputs))
        miss = np.linalg.norm(inputs @ vectors - shifted @ vectors * roots, axis=0)
        below = roots[miss <= RESIDUAL * (1 + np.abs(roots))]
        above = 1 - shift * below
    finite = np.abs(below) > ROUNDING * np.abs(above)
    above = np.where(np.abs(above) > ROUNDING * np.abs(below), above, 0)
    return Spectrum(_largest_first(unit * above[finite] / below[finite]), int((~finite).sum()))


def left_spectrum(technology: Technology) -> Spectrum:
    """The λ with p'B = λp'C for some p ≠ 0."""
    return right_spectrum(Technology(technology.inputs.T, technology.outputs.T))


def _largest_first(roots: NDArray[np.complex128]) -> NDArray[np.complex128]:
    return roots[np.argsort(-np.abs(roots), kind="stable")]


def has_full_row_rank(technology: Technology) -> bool:
    """Whether the inputs have the rank of the number of goods."""
    fits = technology.goods <= technology.activities
    return fits and bool(np.linalg.matrix_rank(technology.balanced().inputs) == technology.goods)


def output_factor(technology: Technology) -> Floats | None:
    """Z ≥ 0 with B = ZC, with as few zeros as can be, or None if there is none."""
    by_good, by_activity = technology.balancing_scales()
    balanced = technology.scaled(by_good, by_activity)
    inputs, outputs = balanced.inputs, balanced.outputs
    solution, _, rank, _ = np.linalg.lstsq(inputs.T, outputs.T)
    factor = solution.T
    if (np.abs(factor @ inputs - outputs).max(1) > ROUNDING * (np.abs(factor) @ inputs).max(1)).any():
        return None
    factor[np.abs(factor) <= ROUNDING * np.abs(factor).max(1, keepdims=True)] = 0
    if rank < technology.goods:
        for good in np.flatnonzero((factor <= 0).any(1)):
            row = _widest_solution(inputs.T, outputs[good])
            if row is None:
                return None
            factor[good] = row
    return None if (factor < 0).any() else np.asarray(factor * by_good / by_good[:, None])


def input_factor(technology: Technology) -> Floats | None:
    """X ≥ 0 with C = BX, likewise."""
    factor = output_factor(technology.dual)
    return None if factor is None else factor.T


def intensities_using(technology: Technology, amounts: Floats) -> Floats:
    """An x with Cx = amounts, non-negative if there is one. C has full row rank."""
    by_good, by_activity = technology.balancing_scales()
    inputs, target = technology.scaled(by_good, by_activity).inputs, amounts * by_good
    levels = _widest_solution(inputs, target) if technology.goods < technology.activities else None
    # Least squares on the LP's support restores the digits that the solver's tolerances cost.
    levels = np.zeros(technology.activities) if levels is None else levels
    support = levels > 0 if np.linalg.matrix_rank(inputs * (levels > 0)) == technology.goods else slice(None)
    levels[support] += np.linalg.lstsq(inputs[:, support], target - inputs @ levels)[0]
    return np.asarray(
        np.where(levels < -ROUNDING * np.abs(levels).max(), levels, np.abs(levels)) * by_activity
    )


def _widest_solution(matrix: Floats, target: Floats) -> Floats | None:
    """The y ≥ 0 with matrix @ y = target that has the fewest zeros, or None if there is none.

    The LP may stretch the target by any τ ≥ 1, so that every entry that can be positive reaches 1.
    """
    count = matrix.shape[1]
    size = np.abs(target).max() or 1
    # Most often there is clearly none, and the simplex can take seconds to prove that.
    with suppress(RuntimeError):
        if optimize.nnls(matrix, target / size)[1] > CLEAR_MISS:
            return None
    columns = sparse.csr_array(matrix)
    lower, upper = np.append(np.zeros(2 * count), 1.0), np.append(np.repeat([1.0, np.inf], count), np.inf)
    lp = linear_programme(sparse.hstack([columns, columns, -target[:, None] / size]), 0.0, 0.0, lower, upper)
    solved = Programme(lp, "The search for a non-negative factor", False).maximise(np.ones(count))
    levels = solved.levels
    return np.asarray((levels[:count] + levels[count:-1]) * size / levels[-1]) if solved.exists else None
