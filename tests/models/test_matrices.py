import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from planner.errors import InputError
from planner.models import matrices


@given(st.integers(0, 10_000), st.integers(1, 7))
def test_perron_vectors_are_non_negative_eigenvectors_also_where_roots_tie(seed, size):
    random = np.random.default_rng(seed)
    matrix = random.integers(1, 3, (size, size)) * (random.random((size, size)) < 0.25) * 1.0
    found = matrices.perron(matrix)
    assert found.root == pytest.approx(matrices.spectral_radius(matrix), abs=1e-4)
    assert matrix @ found.right == pytest.approx(found.root * found.right)
    assert found.left @ matrix == pytest.approx(found.root * found.left)
    assert min(found.right.min(), found.left.min()) >= 0
    blocks = matrices.triangular_blocks(matrix)
    assert not any(matrix[np.ix_(b, a)].any() for i, a in enumerate(blocks) for b in blocks[i + 1 :])


def test_a_repeated_root_is_not_simple():
    assert not matrices.perron(np.eye(2)).simple
    assert matrices.perron(np.array([[0.0, 1], [1, 0]])).simple


def test_faults_come_together():
    matrix = np.array([[2.0, -1], [0, 0]])
    with pytest.raises(InputError) as raised:
        matrices.refuse(
            matrices.shape_faults(matrix, (3, 3), ("inputs",), "sectors × sectors"),
            matrices.negative_faults(matrix, ("inputs",)),
            matrices.unproductive_faults(matrix, ("inputs",)),
            matrices.name_faults(["a", "a"], 2, ("sectors",)),
        )
    for part in ("is 2 × 2", "row 1, column 2 (-1)", "spectral radius 2,", '"a" 2 times'):
        assert part in str(raised.value)
