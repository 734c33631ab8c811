import numpy as np
import pytest
from scipy.linalg import logm

from phasewell.dsp.matrix_log import matrix_logarithms


@pytest.mark.parametrize(("size", "n_matrices"), [(1, 3), (2, 32), (5, 33), (24, 4)])
def test_the_logarithms_equal_scipys_with_eigenvalues_at_both_bounds(size, n_matrices):
    rng = np.random.default_rng(size)
    eigenvalues = np.exp(rng.uniform(np.log(0.05), np.log(24), (n_matrices, size)))
    eigenvalues[0, 0] = 0.05
    eigenvalues[:2, -1] = 24
    axes, _ = np.linalg.qr(rng.normal(size=(n_matrices, size, size)))
    matrices = (axes * eigenvalues[:, np.newaxis]) @ axes.mT
    rows, columns = np.triu_indices(size)
    ours = matrix_logarithms(matrices[:, rows, columns].astype(np.float32), 0.05, 24)
    expected = [logm(matrix)[rows, columns] for matrix in matrices]
    np.testing.assert_allclose(ours, expected, atol=1e-4)
