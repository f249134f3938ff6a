"""Each test runs in its own folder. ARKBOLT names the command."""
import pytest

pytest.register_assert_rewrite("driver")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
