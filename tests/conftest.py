import os
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from gsvt_core.threads import one_blas_thread

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def _small_matrices_on_one_thread():
    with one_blas_thread():
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def outside_data():
    folder = os.environ.get("GSVT_TEST_DATA")
    if not folder:
        pytest.skip("set GSVT_TEST_DATA to test on outside files")
    return Path(folder)
