"""How large an input is, and how widely its numbers range."""

from collections.abc import Iterable

import numpy as np

from planner.cli.console import columns
from planner.cli.numbers import counted, number
from planner.cli.summary import notes_of, size_of, wrapped
from planner.driver.cases import Case
from planner.problem import Problem
from sectors.lp import Floats


def description(case: Case) -> str:
    lines = [wrapped(f"{case.name}: {size_of(case)}", "  ")]
    if isinstance(case.subject, Problem):
        lines.append(columns(_measures(case.subject), "<<"))
    return "\n".join([*lines, *(wrapped(note, "  ") for note in notes_of(case))])


def _measures(problem: Problem) -> list[list[str]]:
    lps, balances = [source.build() for source in problem.sectors], problem.balances
    largest = max(lps, key=lambda lp: lp.size)
    whole = (
        counted(len(balances) + sum(len(lp.constraints) for lp in lps), "row"),
        counted(sum(len(lp.value) for lp in lps), "column"),
        counted(sum(lp.own.nnz + lp.uses.nnz for lp in lps), "coefficient"),
    )
    own = counted(len(largest.constraints), "own row"), counted(len(largest.value), "column")
    limits = [side for lp in lps for side in (lp.lower, lp.upper, lp.own_lower, lp.own_upper)]
    return [
        ["Whole LP", ", ".join(whole)],
        ["Largest sector", f"{largest.name}: {', '.join(own)}"],
        ["Coefficients", _span(matrix.data for lp in lps for matrix in (lp.own, lp.uses))],
        ["Objective", _span(lp.value for lp in lps)],
        ["Limits", _span([balances.lower, balances.upper, *limits])],
    ]


def _span(parts: Iterable[Floats]) -> str:
    sizes = np.abs(np.concatenate(list(parts)))
    sizes = sizes[(sizes > 0) & np.isfinite(sizes)]
    return (
        f"from {number(sizes.min(), 3)} to {number(sizes.max(), 3)} in size" if len(sizes) else "none but 0"
    )
