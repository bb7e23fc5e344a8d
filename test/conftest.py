import gc
import os

from bci_wheelchair_interfaces import environment
from support.network import leave_the_network

# Before NumPy or ROS load: all traffic stays on loopback, whatever the user's shell says.
os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
os.environ.pop(environment.NETWORK_OPT_IN, None)
environment.keep_to_loopback()
environment.apply_defaults()
# For the whole process, since Fast DDS names its host once, by the addresses that it then sees.
leave_the_network()

import pytest  # noqa: E402
from hypothesis import HealthCheck, settings  # noqa: E402

from support import data, domains  # noqa: E402
from support.scheduling import ahead_of_ordinary_programs  # noqa: E402

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=50,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


class _PartialData(type(data.FOLDER)):
    """Skips a test that reaches for something which `fetch` does not place."""

    def __truediv__(self, name):
        path = super().__truediv__(name)
        if not path.exists():
            pytest.skip(data.lacking(path))
        return path


def pytest_collection_modifyitems(items):
    for item in items:
        if "ros_domain" in item.fixturenames:
            item.add_marker(pytest.mark.graph)
        if "shared_data" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture(autouse=True)
def _ahead_of_other_tests(request):
    """A test that plays a sensor must not be held up by one that trains a model beside it."""
    if not request.node.get_closest_marker("graph"):
        yield
        return
    gc.freeze()  # collecting among all that earlier tests imported would pause it for 0.3 s
    with ahead_of_ordinary_programs():
        yield
    gc.unfreeze()


@pytest.fixture(scope="session")
def shared_data():
    """The folder of public recordings."""
    if not data.FOLDER.is_dir():
        pytest.skip(data.lacking(data.FOLDER))
    return data.FOLDER if (data.FOLDER / "formats").is_dir() else _PartialData(data.FOLDER)


@pytest.fixture
def ros_domain():
    """A ROS domain that no other test is using, for this process and its children."""
    pytest.importorskip("rclpy", reason="needs ROS 2: pip install '.[ros]'")
    with domains.private_domain() as domain:
        yield domain


@pytest.fixture
def probe(ros_domain):
    """A node of the test's own, to listen and publish with."""
    from support.probe import Probe

    with Probe() as node:
        yield node


@pytest.fixture
def cli(capsys):
    """Runs `bci-wheelchair` in this process."""
    from bci_wheelchair_bringup.cli.main import main
    from support.cli import Result

    def run(*arguments):
        capsys.readouterr()
        status = main([str(argument) for argument in arguments])
        return Result(status, *capsys.readouterr())

    return run


@pytest.fixture(autouse=True)
def _own_state_home(tmp_path_factory, monkeypatch, request):
    """Keeps one test's emergency stop from the next, and from the developer's own chair."""
    if request.node.get_closest_marker("graph"):
        monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path_factory.mktemp("state_home")))


@pytest.fixture(autouse=True, scope="session")
def _own_data_home(tmp_path_factory):
    """Keeps `drive` out of the developer's own table of runs."""
    os.environ["XDG_DATA_HOME"] = str(tmp_path_factory.mktemp("data_home"))
