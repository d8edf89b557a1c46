import pytest

from tests.sis.procedures.bench import Bench


@pytest.fixture
def bench(site, technician, api_as):
    return Bench(site, api_as("engineer"), api_as("technician"))
