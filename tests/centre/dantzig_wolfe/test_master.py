import numpy as np
import pytest

import planner
from planner.centre.dantzig_wolfe import master_solver
from planner.centre.dantzig_wolfe.master_interior import InteriorMaster
from planner.centre.dantzig_wolfe.master_simplex import SimplexMaster
from planner.centre.dantzig_wolfe.normal_equations import ThinProducts
from planner.inputs.economy.generate import economy_data
from tests.centre.support import random_lp, reference, run


def mixes_of(monkeypatch, problem):
    """The centre's LPs in a run, each with the prices that it started from."""
    seen, solve = [], master_solver.MasterSolver.solve

    def watched(master_solver, mix_problem, prices, *rest):
        seen.append((mix_problem, prices))
        return solve(master_solver, mix_problem, prices, *rest)

    monkeypatch.setattr(master_solver.MasterSolver, "solve", watched)
    run(problem, max_rounds=8)
    return seen


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["economy", "lp"])
@pytest.mark.slow
def test_the_interior_point_mix_is_as_good_as_that_of_highs(monkeypatch, kind, seed):
    if kind == "economy":
        problem = planner.load(economy_data(10, 3, 4, seed))
    else:
        problem = random_lp(seed, balances=30, bounded=True, free_rows=False)
    mixes = mixes_of(monkeypatch, problem)
    assert len(mixes) > 3
    for mix_problem, prices in mixes[::2]:
        best = mix_problem.penalised_value(SimplexMaster().solve(mix_problem).weights)
        tolerance = 1e-7 * max(abs(best), mix_problem.value_size)
        mix = InteriorMaster(mix_problem, ThinProducts()).solve(
            prices, lambda _, tolerance=tolerance: tolerance
        )
        assert mix_problem.penalised_value(mix.weights) == pytest.approx(best, abs=tolerance)
        grouped = mix_problem.grouped
        assert np.bincount(mix_problem.pool.groups[grouped], mix.weights[grouped]) == pytest.approx(1)


def test_highs_takes_over_when_the_interior_point_method_fails(monkeypatch):
    problem, tries = planner.load(economy_data(10, 3, 4, 0)), []
    monkeypatch.setattr(InteriorMaster, "solve", lambda *_: tries.append(1))
    assert run(problem, gap=1e-7).outcome.objective == pytest.approx(reference(problem)[1], rel=1e-6)
    assert len(tries) == master_solver.FAILURES


@pytest.mark.slow
def test_single_precision_proves_the_same_optimum():
    problem = planner.load(economy_data(20, 10, 2, 0))
    assert len(problem.balances) > 200
    assert run(problem, gap=1e-8).outcome.objective == pytest.approx(reference(problem)[1], rel=1e-7)
