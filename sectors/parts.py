"""The independent parts of a sector: activities that no own row ties to the rest."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from sectors.lp import Indices


def find_parts(own: sparse.csr_array) -> Indices:
    """Number each activity's connected component from 0, in order of appearance."""
    rows, columns = own.shape
    # A graph whose first nodes are the activities, and whose last are the rows.
    starts = np.concatenate([np.zeros(columns, dtype=own.indptr.dtype), own.indptr])
    graph = sparse.csr_array((np.ones(own.nnz), own.indices, starts), shape=(columns + rows,) * 2)
    components = connected_components(graph, directed=False)[1][:columns]
    return np.unique(components, return_inverse=True)[1]


def group_parts(parts: Indices, groups: int) -> Indices:
    """Deal the parts into at most `groups` runs of neighbours, and give each activity's group."""
    count = int(parts.max(initial=-1)) + 1
    return parts * min(groups, count) // max(count, 1)
