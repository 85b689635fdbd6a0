"""Finding a block structure: few linking rows, without which the LP falls into blocks of like size.

Rows are put in several orders, each a guess at which rows are the least likely to link. Along an order,
rows are admitted to the blocks one by one, and the rest are linking. The cheapest split of all is kept.
"""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from planner.inputs.lp.flat import LINKING, Blocks, FlatLP, counted
from sectors.lp import Floats, Indices

LINKING_WEIGHT = 1.5
"""A linking row costs the centre more than its share of the matrix: every round works on all of them."""
MOST_BLOCKS = 200
"""Further blocks are packed together, since each sector adds a call to every round."""
SMOOTHING_STEPS = (8, 40, 200)
SMOOTHED_VECTORS = 6


def find_blocks(lp: FlatLP) -> tuple[Blocks, str]:
    """The blocks, and a sentence that says what was found."""
    pattern = sparse.csr_array(lp.matrix != 0, dtype=np.float64)
    admitted = np.ones(len(lp.rows), dtype=bool)
    if pattern.nnz:
        _, kept = min((_best_split(pattern, order) for order in _orders(lp, pattern)), key=lambda s: s[0])
        admitted = np.isin(np.arange(len(lp.rows)), kept)
    of_row = _numbered(pattern, _components(pattern, admitted))
    sizes = np.bincount(of_row[of_row != LINKING])
    blocks = Blocks([f"block {number + 1}" for number in range(len(sizes))], of_row)
    if len(sizes) < 2:
        return blocks, (
            "No block structure was given and none was found, so the LP is not divided. "
            "Give the blocks if you know them, or use --method whole."
        )
    span = f"{sizes.min():,} to " if sizes.min() < sizes.max() else ""
    return blocks, (
        f"No block structure was given. Found {len(sizes)} blocks of {span}{counted(sizes.max(), 'row')}, "
        f"and {counted(int(np.sum(of_row == LINKING)), 'linking row')}."
    )


def _orders(lp: FlatLP, pattern: sparse.csr_array) -> Iterator[Indices]:
    lengths = np.diff(pattern.indptr)
    is_equation = lp.row_lower == lp.row_upper
    # Modellers write linking rows together, first or last; they are often long, or of one type or name.
    yield np.arange(len(lengths))
    yield np.arange(len(lengths))[::-1]
    yield np.argsort(lengths, kind="stable")
    yield np.lexsort((lengths, is_equation))
    yield np.lexsort((lengths, ~is_equation))
    stems = [re.sub(r"[\d(\[].*", "", name) for name in lp.rows]
    common = [stem for stem, _ in Counter(stems).most_common(6)]
    for stem in common if len(common) > 1 else ():
        yield np.lexsort((lengths, [stem == other for other in stems]))
    for spread in _spreads(pattern):
        yield np.argsort(spread, kind="stable")


def _spreads(pattern: sparse.csr_array) -> Iterator[Floats]:
    """How far apart each row's columns lie, in the algebraic distance of Chen and Safro.

    Random values on the columns, averaged again and again over the rows, even out within a block first.
    """
    row_weights = 1 / np.maximum(pattern.sum(axis=1), 1)
    row_mean = sparse.diags_array(row_weights) @ pattern
    column_mean = sparse.diags_array(1 / np.maximum(row_mean.sum(axis=0), 1e-300)) @ row_mean.T
    values = np.random.default_rng(0).standard_normal((pattern.shape[1], SMOOTHED_VECTORS))
    for step in range(1, max(SMOOTHING_STEPS) + 1):
        values = column_mean @ (row_mean @ values)
        if step in SMOOTHING_STEPS:
            yield (row_mean @ values**2 - (row_mean @ values) ** 2).sum(axis=1)


def _best_split(pattern: sparse.csr_array, order: Indices) -> tuple[float, Indices]:
    """The cost and the rows of the best beginning of `order`.

    The cost is the share of the matrix's area that the blocks and the linking rows cover.
    """
    height, width = pattern.shape
    # A minimum spanning forest joins the same rows and columns at each step as all the entries would.
    ranked = pattern[order].tocoo()
    graph = sparse.csr_array(
        (ranked.row + 1.0, (ranked.row, height + ranked.col)), shape=(height + width,) * 2
    )
    forest = csgraph.minimum_spanning_tree(graph).tocoo()
    by_rank = np.argsort(forest.data, kind="stable")
    parent = list(range(height + width))
    rows, columns = [1] * height + [0] * width, [0] * height + [1] * width
    growth = [0] * height
    for row, column in zip(forest.row[by_rank].tolist(), forest.col[by_rank].tolist(), strict=True):
        one, other = _root(parent, row), _root(parent, column)
        growth[min(row, column)] += rows[one] * columns[other] + rows[other] * columns[one]
        if rows[one] < rows[other]:
            one, other = other, one
        parent[other] = one
        rows[one] += rows[other]
        columns[one] += columns[other]
    costs = np.cumsum(growth) / (height * width) + LINKING_WEIGHT * np.arange(height)[::-1] / height
    best = int(np.argmin(costs))
    return float(costs[best]), order[: best + 1]


def _root(parent: list[int], node: int) -> int:
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


def _components(pattern: sparse.csr_array, admitted: np.ndarray) -> Indices:
    """A label for each row's block. A linking row that lies within one block after all joins it."""
    height, width = pattern.shape
    entries = pattern.tocoo()
    inside = admitted[entries.row]
    edges = entries.row[inside], height + entries.col[inside]
    graph = sparse.csr_array((entries.data[inside], edges), shape=(height + width,) * 2)
    labels = csgraph.connected_components(graph, directed=False)[1]
    # A column in no block, such as a slack, does not keep a row out of one.
    placed = np.isin(entries.col, entries.col[inside])
    lowest, highest = np.full(height, height + width), np.full(height, -1)
    np.minimum.at(lowest, entries.row[placed], labels[height + entries.col[placed]])
    np.maximum.at(highest, entries.row[placed], labels[height + entries.col[placed]])
    shared_outsiders = ~placed & (np.bincount(entries.col, minlength=width)[entries.col] > 1)
    joins = (lowest == highest) & ~np.isin(np.arange(height), entries.row[shared_outsiders])
    return np.where(joins, lowest, LINKING)


def _numbered(pattern: sparse.csr_array, labels: Indices) -> Indices:
    """Number the blocks in the order of their first rows. Empty rows go to the first block."""
    of_row = np.full(len(labels), LINKING)
    inside = labels != LINKING
    if inside.any():
        _, first_rows, numbers = np.unique(labels[inside], return_index=True, return_inverse=True)
        numbers = np.argsort(np.argsort(first_rows))[numbers]
        if len(first_rows) > MOST_BLOCKS:
            sizes = np.bincount(numbers)
            packs = (np.cumsum(sizes) - sizes) * MOST_BLOCKS // sizes.sum()
            numbers = np.unique(packs, return_inverse=True)[1][numbers]
        of_row[inside] = numbers
        of_row[np.diff(pattern.indptr) == 0] = 0
    return of_row
