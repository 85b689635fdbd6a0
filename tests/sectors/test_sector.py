import numpy as np
import pytest

import planner
from planner.cluster.inline.local_pool import LocalPool
from planner.inputs.economy.generate import economy_data
from sectors import lp_sector as sector_module
from sectors import pricing
from sectors.highs import SolveFailure, Solver
from sectors.linear_program import LinearProgram
from sectors.lp_sector import LPSector
from sectors.sector import Sector
from tests.centre.support import INF, assert_plan_is_feasible, reference, run, sector


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.slow
def test_shadow_prices_agree_with_finite_differences_where_they_are_unique(seed):
    problem, rng = planner.load(economy_data(3, 2, 4, seed)), np.random.default_rng(seed)
    step, priced = 1e-5, 0
    for source, plan in zip(problem.sectors, run(problem).outcome.plans, strict=True):
        own, count = LPSector(source, 1.0), len(plan.balances)
        allocation = plan.allocation * rng.uniform(0.7, 1.3, count)

        def reply(amounts, own=own, count=count):
            return own.reply((np.full(count, -INF), amounts, np.full(count, 50.0)))

        here = reply(allocation)
        for price, unit in zip(here.prices, np.eye(count), strict=True):
            gain = (reply(allocation + step * unit).value - here.value) / step
            loss = (here.value - reply(allocation - step * unit).value) / step
            assert gain - 1e-5 <= price <= loss + 1e-5
            priced += price > 0 and abs(gain - loss) < 1e-5
    assert priced >= 6


def test_emergency_supply_fills_what_an_allocation_lacks():
    firm = LPSector(sector("a", [2], [[3]], lower=4, upper=9), 1.0)
    reply = firm.reply((np.array([-INF]), np.array([9.0]), np.array([5.0])))
    assert (reply.value, reply.emergency_supply, *reply.prices) == pytest.approx((2 * 4 - 3 * 5, 3, 5))


def test_independent_parts_propose_separately():
    own = [[1, 1, 0, 0], [0, 0, 1, 1]]
    firm = LPSector(sector("a", [5, 4, 3, 1], [[2, 1, 1, 1]], own=own, own_upper=[10, 6]), 1.0)
    proposals = firm.propose((np.array([2.0]), 1.0, 2))
    assert proposals.values.tolist() == [40, 18]
    assert proposals.uses.tolist() == [[10], [6]]
    assert proposals.profit == 26


def test_a_sector_that_is_unbounded_at_the_prices_proposes_its_ray():
    firm = LPSector(sector("a", [3, 0], [[1, 0]], own=[[1, -1]], own_upper=0), 1.0)
    assert firm.profit(np.array([4.0])) == 0
    proposals = firm.propose((np.array([1.0]), 1.0, 1))
    assert proposals.profit == INF
    assert proposals.rays.values / proposals.rays.uses.toarray()[0] == pytest.approx([3])


def test_a_coefficient_that_is_no_number_is_never_solved():
    one = np.ones(1)
    with pytest.raises(SolveFailure, match="not a finite number"):
        Solver(LinearProgram(one * np.nan, 0 * one, one, np.ones((1, 1)), 0 * one, one), "it")


class Forgetful(LocalPool):
    """Sectors that are lost just before they are asked for their plans."""

    def __init__(self, sources):
        super().__init__(sources, 1.0)
        self._spare = LocalPool(sources, 1.0)

    def ask(self, question, arguments):
        return (self._spare if question is Sector.plan else super()).ask(question, arguments)


@pytest.mark.parametrize("kind", ["kept", "lost", "unmixable"])
@pytest.mark.slow
def test_large_sectors_give_a_checked_plan_within_the_gap(monkeypatch, kind):
    monkeypatch.setattr(pricing, "LARGE", (0, 0))
    mixed, weighted_plan = [], sector_module.weighted_plan

    def watched(*arguments):
        mixed.append(None if kind == "unmixable" else weighted_plan(*arguments))
        return mixed[-1]

    monkeypatch.setattr(sector_module, "weighted_plan", watched)
    problem = planner.load(economy_data(6, 5, 20, 1))
    outcome = run(problem, sectors=Forgetful(problem.sectors) if kind == "lost" else None).outcome
    assert outcome.status == "converged"
    assert outcome.objective == pytest.approx(reference(problem)[1], rel=1e-4)
    assert_plan_is_feasible(problem, outcome)
    assert len(mixed) == 6
    assert kind != "kept" or all(mixed)
