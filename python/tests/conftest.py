import os
import tempfile

import numpy as np
import pandas as pd
import pytest
from support import DIGITS, children_in


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    """Gives each test its own working and temporary folders, and checks that it leaves no file and no process."""
    folder, work = tmp_path / "tmp", tmp_path / "work"
    folder.mkdir()
    work.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setenv("TMPDIR", str(folder))
    monkeypatch.setattr(tempfile, "tempdir", None)
    monkeypatch.setenv("BLOCKPICK_CACHE", "off")
    yield folder
    assert children_in(folder) == []
    assert list(folder.glob("blockpick*")) == []


@pytest.fixture
def emulator():
    if not os.environ.get("AWS_ENDPOINT_URL", "").startswith("http://127.0.0.1:"):
        pytest.fail("This test needs the emulator. Run it with npm run test:python.")


@pytest.fixture(scope="session")
def digits():
    return pd.read_csv(DIGITS, nrows=300)


@pytest.fixture(scope="session")
def pixels(digits):
    return digits.filter(like="p").to_numpy(dtype=np.float32)


@pytest.fixture
def shops():
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "name": [f"shop{row},Ltd" for row in range(60)],
            "size": rng.normal(size=60).round(3),
            "sales": rng.normal(500, 100, size=60).round(),
            "town": ["x", "y", "z"] * 20,
            "rent": rng.integers(1, 9, size=60),
        }
    )
