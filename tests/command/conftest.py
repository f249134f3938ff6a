"""Each test runs in its own folder. ARKBOLT names the command."""
import os

import pytest

pytest.register_assert_rewrite("driver")


def pytest_collection_modifyitems(items):
    """The sanitizers' slow repeat takes a sample of the files that mostly compute."""
    items[:] = items[::int(os.environ.get("ARKBOLT_TEST_STRIDE", 1))]


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
