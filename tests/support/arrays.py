"""Comparing whole pictures."""

import numpy as np


def assert_close(found, expected, *, rel=0.0, abs=1e-12):
    """The wider bound holds, as in `pytest.approx`, which takes seconds over a picture."""
    assert np.ndim(expected) == 0 or np.shape(found) == np.shape(expected)
    expected = np.asarray(expected, np.float64)
    excess = np.max(np.abs(found - expected) / np.maximum(rel * np.abs(expected), abs))
    assert excess <= 1, f"off by {excess:.3g} times the bound"
