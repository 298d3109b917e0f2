import pytest
from hypothesis import settings

from public_data import data_folder

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    """The folder of real reads; see docs/data.md."""
    if not data_folder().is_dir():
        pytest.skip(f"the public data sets are not at {data_folder()}")
    return data_folder()


@pytest.fixture(scope="session")
def real(public_data):
    """Find files among the real reads, which may have been fetched only in part."""

    def find(pattern):
        return sorted(public_data.glob(pattern)) or pytest.skip(f"{public_data} has no {pattern}")

    return find
