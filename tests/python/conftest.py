"""Each test runs in its own folder. The command that ARKBOLT names gives the numbers to match."""
import sys
from pathlib import Path

import pytest

sys.path.append(str(Path(__file__).resolve().parents[1] / "command"))
pytest.register_assert_rewrite("driver", "shared")


@pytest.fixture(autouse=True)
def in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
