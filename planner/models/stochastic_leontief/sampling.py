"""Seeded Monte Carlo in blocks, whose results do not depend on how blocks are shared among workers."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from typing import Annotated

import numpy as np
from pydantic import AfterValidator, Field
from threadpoolctl import threadpool_limits

from planner.errors import Fault, Key
from planner.models.frame import Section, Workers
from planner.models.stochastic_leontief.laws import RandomCells
from sectors.lp import Floats

MOST_TASKS = 32
"""Enough to keep a small cluster busy, and few enough that sending them costs little."""
SLICE_NUMBERS = 500_000
"""A block is worked through in slices whose arrays hold about this many numbers."""
MOST_SAMPLES = 50_000_000
"""The samples that quantiles need stay within 400 MB."""

Levels = Annotated[
    tuple[Annotated[float, Field(gt=0, lt=1)], ...], AfterValidator(lambda levels: tuple(sorted(set(levels))))
]


class Sampling(Section):
    """The draws of a simulation."""

    draws: int = Field(default=10_000, ge=2)
    """How many times the coefficients are drawn."""
    seed: int = Field(default=0, ge=0)
    """The same seed gives the same draws, on any number of workers."""
    block_size: int = Field(default=1000, ge=1)
    """The draws that share a generator. Changing it changes the draws."""

    def memory_faults(self, quantities: int, key: Key) -> Iterator[Fault]:
        if self.draws * quantities > MOST_SAMPLES:
            cause = f"{self.draws} draws of {quantities} quantities are too many to keep for quantiles."
            yield Fault(cause, f"Use at most {MOST_SAMPLES // quantities} draws.", key=key)


@dataclass(frozen=True)
class Moments:
    count: int
    mean: Floats
    squares: Floats
    """The sum of squared deviations from the mean."""

    @classmethod
    def of(cls, samples: Floats) -> "Moments":
        # Measuring from the first draw keeps a constant exactly constant.
        mean = samples[0] + (samples - samples[0]).mean(axis=0)
        return cls(len(samples), mean, ((samples - mean) ** 2).sum(axis=0))

    def merged(self, other: "Moments") -> "Moments":
        count, shift = self.count + other.count, other.mean - self.mean
        squares = self.squares + other.squares + shift**2 * self.count * other.count / count
        return Moments(count, self.mean + shift * other.count / count, squares)

    @property
    def sd(self) -> Floats:
        return np.asarray(np.sqrt(self.squares / (self.count - 1)))

    @property
    def standard_error(self) -> Floats:
        return np.asarray(self.sd / np.sqrt(self.count))


@dataclass(frozen=True)
class Experiment:
    """`outcome` maps deviations (draws by cells) to draws by quantities, with `width` numbers a draw."""

    cells: RandomCells
    outcome: Callable[[Floats], Floats]
    width: int
    sampling: Sampling

    def block(self, number: int) -> tuple[Moments, Floats]:
        sampling = self.sampling
        seed = np.random.SeedSequence(sampling.seed, spawn_key=(number,))
        generator = np.random.Generator(np.random.PCG64(seed))
        count = min(sampling.block_size, sampling.draws - number * sampling.block_size)
        step = max(1, SLICE_NUMBERS // max(self.width, 1))
        sizes = [min(step, count - first) for first in range(0, count, step)]
        samples = np.concatenate([self.outcome(self.cells.draw(generator, size)) for size in sizes])
        return Moments.of(samples), samples


def simulate(experiment: Experiment, workers: Workers) -> tuple[Moments, Floats]:
    """The moments, merged in the order of blocks, and all samples as draws by quantities."""
    blocks = range(-(-experiment.sampling.draws // experiment.sampling.block_size))
    share = -(-len(blocks) // MOST_TASKS)
    tasks = [blocks[first : first + share] for first in range(0, len(blocks), share)]
    answers = workers.map(partial(_run_blocks, experiment), tasks, "Monte Carlo")
    moments, samples = zip(*(block for answer in answers for block in answer), strict=True)
    return reduce(Moments.merged, moments), np.concatenate(samples)


def _run_blocks(experiment: Experiment, numbers: Sequence[int]) -> list[tuple[Moments, Floats]]:
    # With several threads the order of sums, and so the last digit, would depend on the machine's load.
    with threadpool_limits(1):
        return [experiment.block(number) for number in numbers]


def quantile_columns(samples: Floats, levels: Sequence[float]) -> dict[str, Floats]:
    """Headed by the level in per cent, as in "quantile_95"."""
    headings = [f"quantile_{100 * level:.10g}" for level in levels]
    return dict(zip(headings, np.quantile(samples, levels, axis=0), strict=True))
