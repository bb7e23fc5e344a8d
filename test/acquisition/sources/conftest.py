import pytest

from support.network import own_network


@pytest.fixture(autouse=True)
def network():
    with own_network():
        yield
