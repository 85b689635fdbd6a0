"""Reads the moves that open a linear programme further: names become positions."""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from planner.errors import Fault, Key, suggestion
from planner.models.long_range_series.assumptions import ConstantInput, Moves
from planner.models.long_range_series.entries import NOUNS, Entries
from planner.models.long_range_series.keys import Move
from planner.models.long_range_series.structure import AXES, LINKS, Activity, Names
from planner.models.matrices import negative_faults, position_of, shape_faults
from sectors.lp import Floats


class MoveReader:
    """`moves` is complete if there are no `faults`. `in_total` are the balances with a given internal use."""

    def __init__(
        self, settings: Entries, names: Names, horizon: int, lag: int, in_total: Sequence[Activity]
    ) -> None:
        self._settings, self._names, self._horizon, self._lag = settings, names, horizon, lag
        self.faults: list[Fault] = []
        all_equalities, no_decline = (
            name in settings and settings[name].value for name in ("all_equalities", "no_decline")
        )
        self.moves = Moves(
            all_equalities,
            no_decline,
            self._substitutes(),
            frozenset(self._surpluses()),
            dict(self._fixed()),
            tuple(self._constant_inputs(in_total)),
        )

    def _each(self, name: str) -> Iterator[tuple[Any, Key]]:
        if (entry := self._settings.get(name)) is not None:
            yield from ((move, (*entry.key, index)) for index, move in enumerate(entry.value))

    def _substitutes(self) -> dict[tuple[Activity, int], list[list[int]]]:
        groups: dict[tuple[Activity, int], list[list[int]]] = {}
        for move, key in self._each("substitutes"):
            members = self._members(move.balance, move.members, (*key, "members"))
            for year in self._years(move, key):
                earlier = groups.setdefault((move.balance, year), [])
                if any(set(members) & set(group) for group in earlier):
                    self.faults.append(
                        Fault(f"Two groups of substitutes overlap in year {year}.", "Join them.", key=key)
                    )
                    break
                earlier.append(members)
        return groups

    def _surpluses(self) -> Iterator[tuple[Activity, int, int]]:
        for move, key in self._each("surplus_allowed"):
            members = self._members(move.balance, move.members, (*key, "members"))
            yield from product([move.balance], members, self._years(move, key))

    def _fixed(self) -> Iterator[tuple[tuple[Activity, int, int], float]]:
        for move, key in self._each("fixed"):
            years = self._years(move, key, self._lag if move.activity == "output" else 0)
            levels = self._by_year(move.level, years, (*key, "level"))
            for member in self._one(move.activity, move.member, (*key, "member")):
                yield from (((move.activity, member, year), level) for year, level in levels.items())

    def _constant_inputs(self, in_total: Sequence[Activity]) -> Iterator[ConstantInput]:
        for move, key in self._each("constant_inputs"):
            balance, user = AXES[move.coefficient]
            if balance in in_total and move.coefficient not in LINKS:
                cause = f"`{move.coefficient}` is part of an internal use that is given in total."
                self.faults.append(Fault(cause, "Change that instead.", key=key))
            amounts = self._by_year(move.amount, self._years(move, key), (*key, "amount"))
            users = self._members(user, move.users, (*key, "users"))
            for row in self._one(balance, move.input, (*key, "input")):
                yield ConstantInput(move.coefficient, row, users, amounts)

    def _members(self, activity: Activity, given: Sequence[str] | None, key: Key) -> list[int]:
        names = self._names[activity]
        if not names:
            self.faults.append(Fault(f"There are no {NOUNS[activity]}.", "Remove this move.", key=key[:-1]))
            return []
        positions = {name: position_of(name, names) for name in given or names}
        for name in (name for name, position in positions.items() if position is None):
            self.faults.append(
                Fault(f'"{name}" is none of the {NOUNS[activity]}.', suggestion(name, names), key=key)
            )
        return sorted({position for position in positions.values() if position is not None})

    def _one(self, activity: Activity, given: str | None, key: Key) -> list[int]:
        if given is None and len(self._names[activity]) > 1:
            self.faults.append(
                Fault(f"There are several {NOUNS[activity]}.", f"Name one as `{key[-1]}`.", key=key[:-1])
            )
        return self._members(activity, None if given is None else [given], key)

    def _years(self, move: Move, key: Key, beyond: int = 0) -> Sequence[int]:
        years, last = move.years or range(1, self._horizon + 1), self._horizon + beyond
        if min(years) < 1 or max(years) > last or len(set(years)) < len(years):
            cause = f"`years` must be from 1 to {last}, each once."
            self.faults.append(Fault(cause, "The plan's first year is 1.", key=(*key, "years")))
        return years

    def _by_year(self, amounts: Floats, years: Sequence[int], key: Key) -> dict[int, float]:
        amounts = amounts if amounts.ndim else np.full(len(years), amounts)
        self.faults += [
            *shape_faults(amounts, (len(years),), key, "one for each year"),
            *negative_faults(amounts, key),
        ]
        return dict(zip(years, amounts.tolist(), strict=False))
