"""Multiplies out the Schur complement U H Uᵀ, by dense products wherever U's columns are dense.

The balances are cut into panels, such as periods. A column's entries in one panel are a dense piece if they
are many. With the pieces as the columns of block-diagonal D, U = [D I] G for a very sparse G, whose rows are
the nodes: pieces and balances. Only H's numbers change, so the terms of G H Gᵀ are listed once.
"""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from sectors.interior import entries_of
from sectors.lp import Floats, Indices

# A piece has at least so many entries, and this share of its panel.
FEWEST_ENTRIES, LEAST_SHARE = 5, 0.03
# With more terms than this, which take 20 bytes each, shorter columns count as pieces too.
MOST_TERMS = 20_000_000


class Strip(NamedTuple):
    """A panel's columns of G H Gᵀ, down to that panel's own rows."""

    sources: Indices
    """The entry of H in each term. The terms of the pieces' columns come first."""
    weights: Floats
    by_piece: sparse.csc_array
    places: Indices
    """Where the terms of the balances' columns go, in the flattened strip."""
    spans: list[tuple[int, int, int]]
    """For each panel, the rows at which its pieces begin, and its balances begin and end."""


class SchurProduct:
    def __init__(
        self, factors: sparse.csc_array, pattern: sparse.csr_array, edges: Indices, amounts: Floats
    ) -> None:
        """Panel p has the rows from `edges[p]` up to `edges[p + 1]`, each counted in units of its amount."""
        self._edges, heights, width = edges.tolist(), np.diff(edges), factors.shape[1]
        rows, columns = factors.indices, np.repeat(np.arange(width), np.diff(factors.indptr))
        panels, lengths = _panel_lengths(factors, edges)
        is_piece = _pieces(lengths, pattern, heights)
        # Pieces that reach the latest panels come first, so that a strip can leave out the rest.
        own_reach = np.max((lengths > 0) * np.arange(len(heights))[:, None], axis=0)
        reach = own_reach.copy()
        np.maximum.at(reach, pattern.tocoo().row, own_reach[pattern.indices])
        order = np.argsort(-reach, kind="stable")
        ranks = np.empty_like(lengths)
        ranks[:, order] = np.cumsum(is_piece[:, order], axis=1) - 1
        counts, keys = is_piece.sum(axis=1), panels * width + columns
        dense, data = is_piece.ravel()[keys], factors.data / amounts[rows]
        # Each column gets a largest entry of 1, which keeps its products within single precision.
        sizes = np.full(width, 1e-100)
        np.maximum.at(sizes, columns, np.abs(data))
        offsets = np.append(0, np.cumsum(counts * heights))
        numbers, within = np.zeros(offsets[-1]), rows - edges[panels]
        places = offsets[panels] + ranks.ravel()[keys] * heights[panels] + within
        numbers[places[dense]] = (data / sizes[columns])[dense]
        shapes = zip(pairwise(offsets), counts, heights, strict=True)
        self._dense = {np.dtype(float): [numbers[a:b].reshape(k, height) for (a, b), k, height in shapes]}
        # G's rows run panel by panel: its pieces, then its balances.
        starts, (piece_panels, pieces) = np.append(0, np.cumsum(counts + heights)), np.nonzero(is_piece)
        thin = ~dense
        piece_nodes = starts[piece_panels] + ranks[piece_panels, pieces]
        nodes = np.append(piece_nodes, (starts[:-1] + counts)[panels[thin]] + within[thin])
        links = sparse.csr_array(
            (np.append(sizes[pieces], data[thin]), (nodes, np.append(pieces, columns[thin]))),
            shape=(starts[-1], width),
        )
        node_reach = np.full(starts[-1], len(heights))
        node_reach[piece_nodes] = reach[pieces]
        by_column = links.tocsc()
        self._strips = [
            _strip(links, by_column, pattern, starts[: last + 2], counts[: last + 1], node_reach >= last)
            for last in range(len(heights))
        ]

    def fill(self, entries: Floats, matrix: NDArray[Any]) -> None:
        """Write at least the upper triangle of the product into `matrix`, given H's entries."""
        if matrix.dtype not in self._dense:
            self._dense[matrix.dtype] = [block.astype(matrix.dtype) for block in self._dense[np.dtype(float)]]
        dense, gemm, edges = self._dense[matrix.dtype], linalg.get_blas_funcs("gemm", [matrix]), self._edges
        for last, (sources, weights, by_piece, places, spans) in enumerate(self._strips):
            terms = (entries.take(sources) * weights).astype(matrix.dtype, copy=False)
            split = len(terms) - len(places)
            by_piece.data = terms[:split]
            half = by_piece @ dense[last]
            np.add.at(half.reshape(-1), places, terms[split:])
            for panel, (first, middle, end) in enumerate(spans):
                product = half[middle:end]
                if middle > first:
                    operands = half[first:middle].T, dense[panel][: middle - first].T
                    product = gemm(1.0, *operands, 1.0, product.T, trans_b=1, overwrite_c=1).T
                matrix[edges[panel] : edges[panel + 1], edges[last] : edges[last + 1]] = product


def sparse_work(factors: sparse.csc_array, pattern: sparse.csr_array, edges: Indices) -> float:
    """About how many entries G H Gᵀ has: each column counts once for each panel that it touches."""
    return _terms(pattern, np.count_nonzero(_panel_lengths(factors, edges)[1], axis=0))


def _panel_lengths(factors: sparse.csc_array, edges: Indices) -> tuple[Indices, Indices]:
    """The panel of each entry, and how many entries each panel has of each column."""
    count, width = len(edges) - 1, factors.shape[1]
    panels = np.repeat(np.arange(count), np.diff(edges))[factors.indices]
    keys = panels * width + np.repeat(np.arange(width), np.diff(factors.indptr))
    return panels, np.bincount(keys, minlength=count * width).reshape(count, width)


def _terms(pattern: sparse.csr_array, nodes: Indices) -> float:
    return float(np.repeat(nodes + 0.0, np.diff(pattern.indptr)) @ nodes[pattern.indices])


def _pieces(lengths: Indices, pattern: sparse.csr_array, heights: Indices) -> NDArray[np.bool_]:
    least = np.maximum(FEWEST_ENTRIES, LEAST_SHARE * heights)[:, None]
    while (least > FEWEST_ENTRIES).any():
        if _terms(pattern, np.where(lengths >= least, 1, lengths).sum(axis=0)) <= MOST_TERMS:
            break
        least = np.maximum(least / 2, FEWEST_ENTRIES)
    return np.asarray(lengths >= least)


def _strip(
    links: sparse.csr_array,
    by_column: sparse.csc_array,
    pattern: sparse.csr_array,
    starts: Indices,
    counts: Indices,
    is_kept: NDArray[np.bool_],
) -> Strip:
    """Of the last of the panels whose nodes begin at `starts`, and which have so many pieces."""
    first, end, count = starts[-2], starts[-1], counts[-1]
    nodes, outer = entries_of(links.indptr, np.arange(first, end))
    link, sources = entries_of(pattern.indptr, links.indices[outer])
    term, inner = entries_of(by_column.indptr, pattern.indices[sources])
    above = np.flatnonzero(by_column.indices[inner] < end)
    term, inner = term[above], inner[above]
    link = link[term]
    row_of = np.append(0, np.cumsum(is_kept[:end]))
    rows, columns = row_of[by_column.indices[inner]], nodes[link]
    ends = np.searchsorted(columns, np.arange(count + 1))
    split = ends[-1]
    return Strip(
        sources[term],
        links.data[outer][link] * by_column.data[inner],
        sparse.csc_array((np.zeros(split), rows[:split], ends), shape=(row_of[-1], count)),
        rows[split:] * (end - first - count) + columns[split:] - count,
        [*zip(*(row_of[at].tolist() for at in (starts[:-1], starts[:-1] + counts, starts[1:])), strict=True)],
    )
