from pathlib import Path

import pytest

from fieldapp.store import open_store


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "data") as opened:
        yield opened


@pytest.fixture(scope="session")
def shared_data():
    """Public reference files that cannot be redistributed; tests on them skip without."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public reference files are not beside this checkout")
    return folder
