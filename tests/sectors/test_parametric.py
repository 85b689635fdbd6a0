"""Ranges and corners, against SciPy solving the LP again."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, sparse

from sectors.linear_program import LinearProgram
from sectors.parametric import Limits, Parametric, shift_between, unit_shift


def small_lp(seed):
    """Small whole numbers make ties, and so kinks and pieces that span several bases."""
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-1, 4, (5, 7)) * (rng.random((5, 7)) < 0.6)
    totals = matrix @ rng.integers(0, 3, 7)
    lower, upper = totals - rng.choice([0, 2, np.inf], 5), totals + rng.choice([0, 0, 3], 5)
    value = rng.integers(-2, 6, 7).astype(float)
    return LinearProgram(
        value, np.zeros(7), np.full(7, 4.0), sparse.csr_array(matrix * 1.0), lower, upper * 1.0
    )


def optimum(lp, shift, step):
    moved = Limits(*(side + step * move for side, move in zip(Limits.of(lp), shift, strict=True)))
    rows = optimize.LinearConstraint(lp.matrix, moved.row_lower, moved.row_upper)
    found = optimize.milp(-lp.value, constraints=rows, bounds=optimize.Bounds(moved.lower, moved.upper))
    return -found.fun if found.status == 0 else -math.inf


def shifts(lp):
    for row in range(5):
        yield unit_shift(lp, row, "row_upper", *["row_lower"] * int(lp.row_lower[row] == lp.row_upper[row]))
    yield unit_shift(lp, 0, "upper")
    yield unit_shift(lp, 1, "lower")


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow
def test_a_piece_agrees_with_solving_just_inside_and_outside_it(seed):
    lp, hair = small_lp(seed), 1e-3
    parametric = Parametric(lp, "test")
    best = parametric.solver.optimum()
    for shift in shifts(lp):
        base = optimum(lp, shift, 0)
        for direction, piece in zip((-1, 1), parametric.pieces(shift, best), strict=True):
            inside = direction * min(abs(piece.end) * (1 - hair), 1000)
            if math.isfinite(piece.slope):
                assert piece.end != 0
                assert optimum(lp, shift, inside) == pytest.approx(base + piece.slope * inside, abs=1e-7)
            if piece.slope_beyond is not None:
                slope = (
                    optimum(lp, shift, piece.end + direction * hair) - optimum(lp, shift, piece.end)
                ) / hair
                assert direction * slope == pytest.approx(piece.slope_beyond, abs=1e-6)
                assert math.isinf(piece.slope) or abs(piece.slope_beyond - piece.slope) > 1e-6


@pytest.mark.parametrize("seed", range(12))
def test_corners_trace_the_whole_curve_in_two_solves_each(seed):
    lp = small_lp(seed)
    shift = Limits(*(12 * side for side in list(shifts(lp))[seed % 6]))
    lp = replace(
        lp,
        **{
            key: side - 0.5 * getattr(shift, key)
            for key, side in Limits.of(lp)._asdict().items()
            if key != "upper"
        },
    )
    parametric = Parametric(lp, "test")
    corners = parametric.corners(shift, lambda _: True).corners
    steps, values = np.array([corner[:2] for corner in corners]).T
    for step in np.linspace(0.001, 0.999, 14):
        drawn = np.interp(step, steps, values, -math.inf, -math.inf)
        assert optimum(lp, shift, step) == pytest.approx(drawn, abs=1e-7)
    assert (np.diff(np.diff(values) / np.diff(steps)) < -1e-6).all()
    assert parametric.solves <= 2 * len(corners) + 5


@pytest.mark.parametrize("size", [1e-9, 1e9])
def test_units_do_not_matter(size):
    lp = small_lp(3)
    scaled = replace(lp, **{key: size * side for key, side in Limits.of(lp)._asdict().items()})
    one, other = Parametric(lp, "test"), Parametric(scaled, "test")
    bests = one.solver.optimum(), other.solver.optimum()
    for shift in shifts(lp):
        for plain, sized in zip(one.pieces(shift, bests[0]), other.pieces(shift, bests[1]), strict=True):
            assert (sized.slope, sized.end / size) == pytest.approx(plain[:2])


def test_only_a_change_of_finite_limits_is_a_shift():
    lp = small_lp(0)
    assert shift_between(lp, replace(lp, upper=lp.upper + 2)).upper.tolist() == [2] * 7
    for change in ({"upper": lp.upper * np.inf}, {"value": lp.value + 1}, {"matrix": 2 * lp.matrix}):
        assert shift_between(lp, replace(lp, **change)) is None


def test_a_search_that_is_cut_short_bounds_its_error():
    # The best of ten items that fit: the corners are at the whole numbers.
    one_row = sparse.csr_array(np.ones((1, 10)))
    lp = LinearProgram(
        np.arange(1.0, 11), np.zeros(10), np.ones(10), one_row, np.array([-np.inf]), np.zeros(1)
    )
    shift = Limits(*(10 * side for side in unit_shift(lp, 0, "row_upper")))
    corners, error = Parametric(lp, "test").corners(shift, lambda count: count < 4)
    drawn = np.interp(np.arange(1, 11) / 10, *np.array([corner[:2] for corner in corners]).T)
    assert len(corners) == 4
    assert error == pytest.approx((np.cumsum(np.arange(10, 0, -1)) - drawn).max())
