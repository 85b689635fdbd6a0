"""Benders' method on two actors, beside HiGHS on the whole LP and mpi-sppy's L-shaped method."""

import os
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from benchmarks.markdown import figure, head, row
from benchmarks.workshop import Ours, Peer, Workshop
from scipy import sparse

import planner

BENDERS = ("--method", "benders", "--actors", 2)
# A peer is stopped a little beyond the ratio that we aim at.
PATIENCE, LEAST_SECONDS, MOST_SECONDS = 1.1, 10.0, 270.0
UNCERTAINTY = """
uncertainty:
  commit_until: 3
  draws: {}
  factors:
    resources.labour: {{law: uniform, low: 1, high: 1.05, start: 4}}
    sectors.*.exports.*.limit: {{law: uniform, low: 1, high: 1.2, start: 4}}
"""
# PLANNER_BENCHMARK_TINY=1 takes every step on small inputs, to try the script.
TINY = bool(os.environ.get("PLANNER_BENCHMARK_TINY"))


def suite(shop: Workshop) -> Iterator[str]:
    many, huge, years, draws = (20, 40, 5, 2) if TINY else (1000, 10_000, 10, 50)
    storm, ssn, term = (shop.public(f"stochastic/{name}.cor") for name in ("storm-1000", "ssn", "20term"))
    energy = shop.public(f"energy/genx-{'colocated' if TINY else 'capture'}.mps.gz")
    cases = (
        ("`storm-1000`", storm, {"sample": many} if TINY else {}, 15),
        (f"`ssn`, {many:,} samples", ssn, {"sample": many}, 10),
        (f"`20term`, {many:,} samples", term, {"sample": many}, 10),
        (f"`{energy.name.partition('.')[0]}`", energy, {"relax": True}, 5),
        (f"Hungary × {years}, {draws} scenarios", _hungary(shop, years, draws), {}, 3),
    )
    yield head(
        "Input", "Rounds", "Ours, s", "Command, s", "Peer", "Peer, s", "Times ours", "Value differs by"
    )
    for title, source, reading, aim in cases[:3] + cases[4:] if TINY else cases:
        flags = [f"--{name}" if value is True else f"--{name}={value}" for name, value in reading.items()]
        ours = shop.plan(source, 1, *BENDERS, *flags)
        peer, solver = shop.fastest_highs(shop.arrays(source, **reading), _patience(ours, aim))
        yield _compared(title, ours, "HiGHS, both" if peer.usage.stopped else f"HiGHS {solver}", peer)
        if source == storm:
            scenarios = _scenarios(shop, planner.load(source, **reading), ours.objective)
            yield _compared(title, ours, "mpi-sppy", shop.l_shaped(scenarios, _patience(ours, 5)))
    largest = shop.plan(storm, 1, *BENDERS, "--sample", huge)
    yield (
        f"\n`storm` with {huge:,} samples takes {figure(largest.seconds)} s, and the command "
        f"{figure(largest.usage.seconds)} s. Its processes peak at {largest.usage.megabytes:,.0f} MB."
    )


def _patience(ours: Ours, aim: float) -> float:
    return min(max(PATIENCE * aim * ours.seconds, LEAST_SECONDS * (6 if TINY else 1)), MOST_SECONDS)


def _compared(title: str, ours: Ours, name: str, peer: Peer | None) -> str:
    cells = title, ours.rounds, ours.seconds, ours.usage.seconds, name
    if peer is None:
        return row(*cells, "failed", "", "")
    times = ("> " * peer.usage.stopped + figure(time) for time in (peer.seconds, peer.seconds / ours.seconds))
    return row(
        *cells,
        *times,
        "" if peer.objective is None else abs(peer.objective - ours.objective) / (abs(ours.objective) or 1),
    )


def _hungary(shop: Workshop, years: int, draws: int) -> Path:
    certain = shop.from_table("Hungary", years)
    uncertain = certain.with_name(f"draws-{draws}.yaml")
    uncertain.write_text(certain.read_text() + UNCERTAINTY.format(draws))
    return uncertain


def _scenarios(shop: Workshop, problem: planner.Problem, optimum: float) -> Path:
    """The arrays of a problem with random right-hand sides, for mpisppy_peer.py."""
    first, core = problem.decisions, problem.sectors[0].variation.core
    scenarios = [scenario.build() for scenario in problem.sectors]
    arrays = {"optimum": optimum, "decisions": len(first.value), "cost": np.append(first.value, core.value)}
    for side in ("lower", "upper"):
        arrays[side] = np.append(getattr(first, side), getattr(core, side))
        arrays[f"first_{side}"] = getattr(first, f"own_{side}")
        arrays[f"second_{side}"] = [getattr(lp, f"own_{side}") for lp in scenarios]
    for name, matrix in (("first", first.own), ("second", sparse.hstack([core.coupling, core.own], "csr"))):
        arrays |= {f"{name}_{part}": getattr(matrix, part) for part in ("indptr", "indices", "data")}
    np.savez(
        path := shop.scratch / "scenarios.npz", probabilities=problem.uncertainty.probabilities, **arrays
    )
    return path
