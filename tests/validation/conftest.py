import os
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(ROOT / "validation"))


@pytest.fixture(scope="session")
def arkbolt():
    from command import Arkbolt
    return Arkbolt(Path(os.environ.get("ARKBOLT", ROOT / "build/plugin/command/arkbolt")))
