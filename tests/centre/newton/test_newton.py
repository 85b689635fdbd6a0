import numpy as np
import pytest
from scipy import sparse

import planner
from planner.centre.loop import Centre
from planner.centre.newton import path
from planner.cluster.inline.local_pool import LocalPool
from planner.inputs.economy.generate import economy_data
from planner.settings import Settings
from planner.whole import solve_whole
from sectors import elimination, schur
from sectors.elimination import OwnRows, Response
from sectors.schur import SchurProduct
from tests.centre.support import (
    INF,
    assert_bounds_enclose,
    assert_plan_is_feasible,
    problem_of,
    random_lp,
    reference,
    run,
    sector,
)


def took_proposals(solved):
    return any("asks for proposals" in event.message for event in solved.log.events)


@pytest.mark.parametrize("long_column", [2, 60])
@pytest.mark.parametrize("seed", range(6))
def test_the_response_is_that_of_the_formula(monkeypatch, seed, long_column):
    monkeypatch.setattr(elimination, "LONG_COLUMN", long_column)
    rng = np.random.default_rng(seed)
    blocks = [rng.normal(size=shape) for shape in ((3, 30), (1, 4), (0, 3), (4, 9))]
    own = sparse.csr_array(sparse.block_diag(blocks))
    uses = rng.normal(size=(18, 46)) * (rng.random((18, 46)) < rng.choice([0.1, 0.9], 46))
    theta, b = rng.uniform(0.1, 10, 46), own.toarray()
    inner = np.diag(theta) - (b * theta).T @ np.linalg.solve(b * theta @ b.T, b * theta)
    rows, response = OwnRows(own), Response(sparse.csc_array(uses), own, np.ones(46, bool))
    rows.factorise(theta, 1.0)
    found = np.zeros((18, 18))
    SchurProduct(response.factors, response.pattern, np.array([0, 8, 18]), np.ones(18)).fill(
        response.entries(theta, rows), found
    )
    assert np.triu(found) == pytest.approx(np.triu(uses @ inner @ uses.T), abs=1e-8)


@pytest.mark.parametrize("most_terms", [0, 10**6])
@pytest.mark.parametrize("kind", [np.float32, np.float64])
@pytest.mark.parametrize("seed", range(4))
def test_the_product_holds_for_columns_that_reach_few_panels_in_any_units(
    monkeypatch, seed, kind, most_terms
):
    monkeypatch.setattr(schur, "MOST_TERMS", most_terms)
    rng, edges = np.random.default_rng(seed), np.array([0, 7, 300, 310, 340])
    touched = np.repeat(rng.random((4, 40)) < 0.4, np.diff(edges), axis=0)
    uses = rng.normal(size=(340, 40)) * touched * (rng.random((340, 40)) < rng.choice([0.02, 0.9], 40))
    roots = sparse.block_diag([rng.normal(size=(size, size)) for size in (1, 1, 2, 2, 4, 10, 20)])
    middle, amounts, units = (
        sparse.csr_array(roots @ roots.T),
        *(10 ** rng.uniform(-25, 25, n) for n in (340, 40)),
    )
    given = sparse.csr_array(middle / units / units[:, None])
    found = np.zeros((340, 340), kind)
    SchurProduct(sparse.csc_array(uses * units * amounts[:, None]), given, edges, amounts).fill(
        given.data, found
    )
    assert np.abs(np.triu(found - uses @ middle @ uses.T)).max() < 1e4 * np.finfo(kind).eps


def test_a_zero_pivot_is_reported_and_more_regularisation_cures_it():
    rows = OwnRows(sparse.csr_array([[1.0, 1.0], [1.0, 1.0]]))
    with pytest.raises(elimination.Singular):
        rows.factorise(np.ones(2), 0.01)
    rows.factorise(np.ones(2), 1e3)
    assert rows.solve(np.array([4.0, 4.0])).sum() == pytest.approx(2)


@pytest.mark.parametrize("first", [0, 15, 30])
@pytest.mark.slow
def test_random_lps_get_the_verdict_and_value_of_the_whole_lp(first):
    for problem in map(random_lp, range(first, first + 15)):
        status, optimum = reference(problem)
        solved = run(problem, method="newton")
        assert solved.outcome.status == status
        if optimum is not None:
            assert solved.outcome.objective == pytest.approx(optimum, rel=1e-6, abs=1e-6)
            assert_bounds_enclose(solved.log.rounds, optimum)
            assert_plan_is_feasible(problem, solved.outcome)
            assert not took_proposals(solved)


@pytest.mark.parametrize("single_from", [1, 300])
def test_an_economy_ends_with_the_whole_lps_prices_and_no_dust(monkeypatch, single_from):
    monkeypatch.setattr(path, "SINGLE_BALANCES", single_from)
    problem = planner.load(economy_data(18, 3, 4, 1))
    found, whole = run(problem, method="newton", gap=0.01).outcome, solve_whole(problem, Settings())
    assert not found.rough_prices and found.prices == pytest.approx(whole.prices, rel=1e-5)
    levels = np.concatenate([plan.levels for plan in found.plans])
    assert (levels == 0).mean() > 0.3 and levels[levels != 0].min() > 1e-4


def test_the_growth_example_has_its_known_value_and_price(configs):
    solution = planner.solve(configs / "growth.yaml", method="newton", engine="inline")
    assert (solution.objective, solution.price("carbon budget")) == pytest.approx(
        (608.072744, 1.006145), abs=1e-6
    )


def test_dependent_rows_and_free_columns_need_no_proposals():
    twice = [[1, 1, 0], [2, 2, 0], [0, 1, -1]]
    limits = {"own": twice, "own_lower": [4, 8, 0], "own_upper": [4, 8, 0]}
    firms = [
        sector("a", [1, 2, 1], [[0, 1, 0], [0, 3, 0]], lower=-INF, **limits),
        sector("b", [1], [[1], [3]]),
    ]
    solved = run(problem_of(firms, [3, 9], [3, 9]), method="newton")
    assert solved.outcome.objective == pytest.approx(10) and not took_proposals(solved)


def test_a_shortage_is_proved_by_newtons_own_steps():
    firms = [sector("a", [1], [[1], [1]], lower=4, upper=9), sector("b", [1], [[0], [2]], lower=3, upper=9)]
    solved = run(problem_of(firms, [100, 7]), method="newton")
    assert [(short.balance, short.amount) for short in solved.outcome.shortages] == [(1, pytest.approx(3))]
    assert not took_proposals(solved)


class Forgetful(LocalPool):
    """Loses all state at one call, as a new actor would."""

    def __init__(self, problem, call):
        super().__init__(problem.sectors, 1.0)
        self._left = call

    def ask_groups(self, question, argument):
        self._left -= 1
        if self._left == 0:
            self._group._kept.clear()
        return super().ask_groups(question, argument)


@pytest.mark.parametrize("call", [2, 5, 30, 61, 90])
def test_a_lost_iterate_is_put_back(call):
    problem = planner.load(economy_data(4, 3, 4, 2))
    solved = run(problem, sectors=Forgetful(problem, call), method="newton")
    assert solved.outcome.objective == pytest.approx(reference(problem)[1], rel=1e-8)
    assert not took_proposals(solved)


def test_a_checkpoint_goes_on_where_it_stopped():
    problem = planner.load(economy_data(4, 3, 4, 2))
    centre = Centre(problem.linking, Settings(method="newton", max_rounds=8), LocalPool(problem.sectors, 1.0))
    centre.advance(INF)
    solved = run(problem, centre.checkpoint(), method="newton")
    assert solved.outcome.objective == pytest.approx(reference(problem)[1], rel=1e-8)
    assert solved.outcome.rounds <= run(problem, method="newton").outcome.rounds + 2


@pytest.mark.ray
def test_a_run_on_two_actors_resumes_inline(tmp_path):
    problem = planner.load(economy_data(5, 3, 4, 2))
    planner.solve(problem, method="newton", actors=2, max_rounds=7, out=tmp_path)
    solution = planner.resume(tmp_path, engine="inline", max_rounds=25)
    assert (solution.status, solution.objective) == (
        "converged",
        pytest.approx(reference(problem)[1], rel=1e-8),
    )


@pytest.mark.slow
def test_own_prices_stay_modest_where_the_rows_leave_no_interior(shared_data):
    model = next((shared_data / "block-lp").glob("pds-02.mps*"))
    problem = planner.load(model, dec=model.parent / "pds-02.dec")
    newton, whole = (planner.solve(problem, method=name, engine="inline") for name in ("newton", "whole"))
    assert np.abs(newton.constraints["price"]).max() <= 10 * np.abs(whole.constraints["price"]).max()


@pytest.mark.slow
def test_an_energy_model_whose_capacities_enter_every_hour_gets_sharp_prices(shared_data):
    problem = planner.load(shared_data / "energy" / "genx-colocated.mps.gz", relax=True)
    newton, whole = (planner.solve(problem, method=name, engine="inline") for name in ("newton", "whole"))
    assert not newton.outcome.rough_prices and newton.objective == pytest.approx(whole.objective, rel=1e-8)
