from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

import planner
from planner.centre.fictitious_play.allocations import AllocationSet
from planner.centre.layout import Layout
from planner.cluster.inline.local_pool import LocalPool
from planner.errors import InputError
from planner.inputs.economy.generate import economy_data
from planner.problem import Start
from sectors.lp_sector import LPSector
from sectors.sector import Sector
from tests.centre.support import (
    INF,
    assert_bounds_enclose,
    assert_plan_is_feasible,
    bound_at,
    problem_of,
    random_lp,
    reference,
    run,
    sector,
)

PLAY = "fictitious-play"


class Listening(LocalPool):
    """Keeps each round's allocation, as a table of sectors by balances."""

    def __init__(self, problem):
        super().__init__(problem.sectors, problem.linking.sign)
        self._touched = [source.build().balances for source in problem.sectors]
        self._shape = (len(problem.sectors), len(problem.balances))
        self.allocations = []

    def ask(self, question, arguments):
        if question is Sector.reply:
            table = np.zeros(self._shape)
            for row, touched, (lower, upper, _) in zip(table, self._touched, arguments, strict=True):
                row[touched] = np.where(np.isfinite(upper), upper, lower)
            self.allocations.append(table)
        return super().ask(question, arguments)


def hand_economy():
    """Twelve workers. Each makes a unit of ore, worth 3 for up to 5 units, or a unit of corn, worth 1."""
    sectors = {
        name: {
            "plants": {"works": {"capacity": capacity, "inputs": {"labour": 1}}},
            "exports": {"abroad": {"price": price}},
        }
        for name, capacity, price in [("ore", 5, 3), ("corn", 20, 1)]
    }
    return planner.load({"periods": [1], "resources": {"labour": 12}, "sectors": sectors})


def started(problem, **amounts):
    names = list(problem.balances.labels.names)
    table = np.zeros((len(problem.sectors), len(names)))
    for name, column in amounts.items():
        table[:, names.index(name)] = column
    return replace(problem, start=Start(sparse.csr_array(table), given=True))


def test_the_papers_rule_follows_a_hand_calculation():
    # Ore bids (3, k = 0) below five workers and (0, k = 15) above; corn always bids (1, k = 0).
    # Round  mixed bid, k  best reply  bound        ore's workers     value
    # 1                                             2                 6 + 10 = 16
    # 2      3, 0          12          36           (2 + 12) / 2 = 7  15 + 5 = 20
    # 3      3/2, 15/2     12          18 + 15/2    26/3              15 + 10/3
    # 4      1, 10         6, a tie    12 + 10      32/4 = 8          15 + 4
    # 5      3/4, 45/4     0           12 + 45/4    32/5              15 + 28/5
    problem = started(hand_economy(), labour=[2, 10])
    sectors = Listening(problem)
    rounds = run(problem, sectors=sectors, method=PLAY, rule="paper", max_rounds=5).log.rounds
    labour = list(problem.balances.labels.names).index("labour")
    assert [table[0, labour] for table in sectors.allocations] == pytest.approx([2, 7, 26 / 3, 8, 6.4])
    assert [row.round_value for row in rounds] == pytest.approx([16, 20, 15 + 10 / 3, 19, 20.6])
    assert [row.round_bound for row in rounds] == pytest.approx([None, 36, 25.5, 22, 23.25])
    assert [row.lower for row in rounds] == pytest.approx([16, 20, 20, 20, 20.6])
    assert [row.upper for row in rounds] == pytest.approx([None, 36, 25.5, 22, 22])


def test_in_the_papers_rule_supply_goes_to_its_ceiling_when_a_user_outbids_the_maker():
    # A unit more of ore costs its maker an export worth 1, and earns the mill 5. So the best reply sets the
    # supply task to Z = 8, and gives the mill the 7 that final demand leaves.
    exports = {"ore": {"abroad": {"price": 1}}, "steel": {"abroad": {"price": 5}}}
    sectors = {
        "ore": {"plants": {"mine": {"capacity": 10}}, "exports": exports["ore"]},
        "steel": {"plants": {"mill": {"capacity": 6, "inputs": {"ore": 1}}}, "exports": exports["steel"]},
    }
    problem = planner.load(
        {"periods": [1], "final_demand": {"ore": 1}, "ceilings": {"ore": 8}, "sectors": sectors}
    )
    problem = started(problem, ore=[-1.5, 0.5])
    sectors = Listening(problem)
    run(problem, sectors=sectors, method=PLAY, rule="paper", max_rounds=2)
    ore = list(problem.balances.labels.names).index("ore")
    assert sectors.allocations[1][:, ore] == pytest.approx([-(1.5 + 8) / 2, (0.5 + 7) / 2])


@pytest.mark.parametrize("rule", ["improved", "paper"])
@pytest.mark.parametrize("seed", range(4))
@pytest.mark.slow
def test_bounds_enclose_the_optimum_and_allocations_fit_in_every_round(rule, seed):
    problem = planner.load(economy_data(2 + seed, 1 + seed % 3, 3, seed))
    sectors = Listening(problem)
    solved = run(problem, sectors=sectors, method=PLAY, rule=rule, max_rounds=250)
    assert solved.outcome.gap is not None
    assert_bounds_enclose(solved.log.rounds, reference(problem)[1])
    assert_plan_is_feasible(problem, solved.outcome)
    assert (np.sum(sectors.allocations, axis=1) <= problem.balances.upper + 1e-9).all()


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(20))
def test_play_on_general_lps_keeps_its_bounds_proved(seed):
    problem = random_lp(seed, bounded=True)
    solved = run(problem, method=PLAY, max_rounds=350, gap=1e-3)
    assert problem.linking.sign * (bound_at(problem, solved.outcome.prices) - solved.outcome.bound) <= 1e-5
    assert_bounds_enclose(solved.log.rounds, reference(problem)[1])
    assert_plan_is_feasible(problem, solved.outcome)


@pytest.mark.parametrize("seed", range(10))
def test_the_best_reply_by_ranking_is_that_of_an_lp(seed):
    problem, rng = random_lp(seed, balances=5, bounded=True), np.random.default_rng(seed)
    layout = Layout(problem.linking, [LPSector(lp, 1.0).outline(None) for lp in problem.sectors])
    lower = rng.integers(-5, 5, layout.size).astype(float)
    upper = lower + rng.integers(0, 6, layout.size)
    least, most = np.sort([layout.totals(rng.uniform(lower, upper)) for _ in range(2)], axis=0)
    bids = rng.integers(-2, 3, layout.size).astype(float)
    reply = AllocationSet(layout, lower, upper, least, most).best_reply(bids)[0]
    sums = np.eye(5)[:, layout.balance]
    best = linprog(-bids, np.vstack([sums, -sums]), np.r_[most, -least], bounds=np.c_[lower, upper])
    assert bids @ reply == pytest.approx(-best.fun)
    assert (sums @ reply <= most + 1e-9).all() and (sums @ reply >= least - 1e-9).all()


@pytest.mark.slow
def test_hungary_1965_reaches_a_proved_per_cent(configs):
    problem = planner.load(configs / "hungary-1965.yaml")
    solved = run(problem, method=PLAY, gap=0.01)
    assert solved.outcome.status == "converged"
    assert_bounds_enclose(solved.log.rounds, reference(problem)[1])


@pytest.mark.slow
@pytest.mark.long
def test_the_papers_size_comes_within_a_per_cent_of_the_optimum(configs):
    problem = planner.load(configs / "synthetic-14x3.yaml")
    outcome = run(problem, method=PLAY, max_rounds=2200).outcome
    assert outcome.objective == pytest.approx(reference(problem)[1], rel=0.01)
    assert_plan_is_feasible(problem, outcome)


@pytest.mark.parametrize("rule", ["improved", "paper"])
def test_a_plan_with_emergency_supply_is_no_bound_and_its_end_is_a_fresh_start(rule):
    firms = [
        sector("a", [1, 0], np.eye(2), upper=9, own=[[1, 1]], own_lower=8),
        sector("b", [2, 2], np.eye(2), upper=9),
    ]
    start = Start(sparse.csr_array([[1.0, 1.0], [9.0, 9.0]]), given=True)
    problem = replace(problem_of(firms, [10, 10]), start=start)
    log = run(problem, method=PLAY, rule=rule, max_rounds=30).log
    assert log.rounds[0].emergency_supply == pytest.approx(6)
    first = next(row.round for row in log.rounds if row.emergency_supply == 0)
    assert all(row.lower is None for row in log.rounds[: first - 1])
    assert [event.kind for event in log.events if event.round == first] == ["realistic", "restart"]


def test_a_start_from_an_optimal_run_is_proved_at_once(configs):
    problem = planner.load(configs / "hungary-1965.yaml")
    best = planner.solve(problem, method="accelerated", engine="inline", gap=1e-8)
    again = planner.solve(problem, method=PLAY, engine="inline", start=best, gap=1e-5)
    assert (again.status, again.rounds) == ("converged", 1)


def test_an_unbounded_set_of_allocations_is_refused_with_its_row():
    traders = [sector("a", [1], [[1]], lower=-INF), sector("b", [2], [[1]], lower=-INF)]
    with pytest.raises(InputError, match=r'"link 0"[\s\S]*--method accelerated'):
        run(problem_of(traders, [10]), method=PLAY)


def test_the_first_penalty_does_not_fall_with_the_number_of_activities():
    firms = [sector(name, np.linspace(1, 2, 60), np.ones(60), upper=1) for name in "ab"]
    first = run(problem_of(firms, [10]), method=PLAY, max_rounds=1).log.rounds[0]
    assert first.emergency_supply == 0
