"""The example's steel sector in each form that `join` takes."""

import re

import numpy as np
import pandas as pd
import pytest

import planner
from tests.cli.command_line import ROOT
from tests.inputs.joined.cutting import BALANCES, assert_example, solved

UTILITY = {"file": ROOT / "configs/joined/utility.lp", "rows": {"co2": "emissions"}}
MATRICES = {
    "objective": [30, 26],
    "matrix": [[1, 1], [1.8, 0.2], [-0.1, -0.7]],
    "sense": "max",
    "upper": [np.inf, 35],
    "row_upper": [60, 0, 0],
    "row_names": ["orders", "co2", "power"],
}


def frames():
    matrix = pd.DataFrame(MATRICES["matrix"], MATRICES["row_names"], ["furnace", "arc"])
    objective = pd.Series({"arc": 26, "furnace": 30})
    return {"objective": objective, "matrix": matrix, "sense": "max", "upper": [np.inf, 35], "row_upper": 60}


def highs():
    import highspy

    model = highspy.Highs()
    model.silent()
    furnace, arc = model.addVariable(obj=30, name="furnace"), model.addVariable(ub=35, obj=26)
    model.addConstr(furnace + arc <= 60)
    model.addConstr(1.8 * furnace + 0.2 * arc <= 1, name="co2")
    model.addConstr(-0.1 * furnace - 0.7 * arc >= 0, name="power")
    model.changeObjectiveSense(highspy.ObjSense.kMaximize)
    return model


def linopy():
    from linopy import Model

    model, works = Model(), pd.Index(["furnace", "arc"], name="works")
    make = model.add_variables(lower=0, upper=pd.Series([np.inf, 35], works), name="make")
    model.add_constraints(make.sum() <= 60, name="orders")
    model.add_constraints((make * pd.Series([1.8, 0.2], works)).sum() <= 1, name="co2")
    model.add_constraints((make * pd.Series([-0.1, -0.7], works)).sum() >= 0, name="power")
    model.add_objective((make * pd.Series([30, 26], works)).sum(), sense="max")
    return model


def pulp():
    from pulp import LpMaximize, LpProblem

    model = LpProblem("steel", LpMaximize)
    furnace, arc = model.add_variable("furnace", 0), model.add_variable("arc", 0, 35)
    model += 30 * furnace + 26 * arc
    model += furnace + arc + 5 <= 65
    model += 1.8 * furnace + 0.2 * arc <= 1, "co2"
    model += -0.1 * furnace - 0.7 * arc >= 0, "power"
    return model


def pyomo():
    from pyomo import core

    model = core.ConcreteModel()
    model.make = make = core.Var(["furnace", "arc", "idle"], within=core.NonNegativeReals)
    make["arc"].setub(35)
    make["idle"].fix(5)
    model.profit = core.Objective(expr=30 * make["furnace"] + 26 * make["arc"], sense=core.maximize)
    model.orders = core.Constraint(expr=sum(make.values()) <= 65)
    model.co2 = core.Constraint(expr=1.8 * make["furnace"] + 0.2 * make["arc"] <= 1)
    model.power = core.Constraint(expr=-0.1 * make["furnace"] - 0.7 * make["arc"] >= 0)
    return model


class Steel:
    def propose(self, prices, weight):
        def proposal(furnace, arc):
            uses = {"co2": 1.8 * furnace + 0.2 * arc, "power": -0.1 * furnace - 0.7 * arc}
            return planner.Proposal(-30 * furnace - 26 * arc, uses, {"furnace": furnace, "arc": arc})

        corners = [proposal(*levels) for levels in ((0, 0), (60, 0), (0, 35), (25, 35))]
        return min(corners, key=lambda one: weight * one.value - sum(prices[n] * one.uses[n] for n in prices))


def joined(steel):
    return planner.join({"steel": steel, "utility": UTILITY}, BALANCES, sense="min")


@pytest.mark.parametrize(
    "steel",
    [
        lambda: MATRICES,
        lambda: planner.from_matrices(**MATRICES),
        lambda: planner.load(ROOT / "configs/joined/steel.lp"),
        frames,
        highs,
        lambda: highs().getLp(),
        pulp,
        pytest.param(pyomo, marks=pytest.mark.slow),
        pytest.param(linopy, marks=pytest.mark.slow),
        Steel,
    ],
)
def test_every_form_gives_the_example(steel):
    assert_example(solved(joined(steel())))


def test_a_joined_problem_takes_overrides_and_a_frame_of_balances():
    balances = pd.DataFrame({"at_most": {"co2": 100}, "at_least": {"power": 40}})
    problem = planner.join({"steel": MATRICES, "utility": UTILITY}, balances, sense="min")
    assert_example(solved(planner.load(problem, {"balances.co2.at_most": 150})))


def test_a_proposer_has_a_run_folder_but_no_whole_lp(tmp_path):
    problem = joined(Steel())
    assert problem.opaque and not joined(MATRICES).opaque
    solved(problem, out=tmp_path / "run")
    assert "furnace" in planner.open_run(tmp_path / "run")["plan"]["activity"]
    for need in (
        lambda: solved(problem, method="whole"),
        lambda: planner.export(problem, tmp_path / "a.mps"),
    ):
        with pytest.raises(planner.InputError, match="only answers prices"):
            need()


def test_the_manuals_program_prints_what_it_says(capsys):
    (program,) = re.findall("```python\n(.*?)```", (ROOT / "docs/joined.md").read_text("utf-8"), re.DOTALL)
    exec(program, {})
    printed = capsys.readouterr().out
    assert printed.splitlines() == re.findall(r"^print\(.*  # (.*)", program, re.MULTILINE)


@pytest.mark.slow
def test_a_models_integer_columns_stay_whole():
    model = pulp()
    model.variables()[0].cat = "Integer"
    assert joined(model).indivisible.names == (model.variables()[0].name,)


def test_what_is_no_lp_is_refused():
    curved = pyomo()
    curved.orders = curved.make["arc"] ** 2 <= 9
    for model, words in (
        (curved, 'not linear in "orders"'),
        (3, "no sector's model"),
    ):
        with pytest.raises(planner.InputError, match=f"sectors.steel: .*{words}"):
            joined(model)
