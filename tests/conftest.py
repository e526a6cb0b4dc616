import os
import sys
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

from gsvt_core.penalties.base import remembered_threshold
from gsvt_core.threads import one_blas_thread

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


QUICK = (
    "tests/files/",
    "test_page_opens",
    "test_a_figure_opens",
    "test_scripts_of",
    "test_thresholding.py",
    "test_complete",
    "test_a_frame",
)
NOT_QUICK = ("same_numbers[inpainting]", "same_numbers[ratings]")  # their scripts run all the same


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Between them, these call on every library: each reader, chart and documented script."""
    for item in items:
        if any(part in item.nodeid for part in QUICK) and not item.nodeid.endswith(NOT_QUICK):
            item.add_marker("quick")
        if "tests/browser/" in item.nodeid:  # so that each file starts its browsers only once
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


@pytest.fixture(autouse=True, scope="session")
def _small_matrices_on_one_thread():
    with one_blas_thread():
        yield


@pytest.fixture(autouse=True)
def _no_job_outlives_its_test():
    yield
    if visiting := sys.modules.get("visiting"):
        visiting.leave_all()


@pytest.fixture(autouse=True)
def _no_threshold_is_remembered():
    """Or a test would pass on an earlier test's search, whatever had become of the code."""
    remembered_threshold.cache_clear()


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture
def outside_data():
    folder = os.environ.get("GSVT_TEST_DATA")
    if not folder:
        pytest.skip("set GSVT_TEST_DATA to test on outside files")
    return Path(folder)
