import pytest

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.resources import shipped_names

MINE = """control:
  ros__parameters:
    motion:
      turn_deg: 30
/**:
  ros__parameters:
    config_version: 1
    geometry: epuck
    motion.turn_deg: 60
"""


@pytest.mark.parametrize("profile", shipped_names("config"))
def test_every_shipped_profile_loads(profile):
    assert Config([profile]).mentioned


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_shared_key_reaches_each_node_that_has_it_and_a_nodes_own_section_wins(
    encoding, tmp_path
):
    path = tmp_path / "mine.yaml"
    path.write_text(MINE, encoding, newline="\r\n")
    config = Config([str(path)])
    assert config["base"] == {"geometry": "epuck"}
    assert config.settings("control").motion.turn_deg == 30


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("      turn_deg", "      turn_dge", "did you mean 'motion.turn_deg'"),
        ("control:", "contrl:", "did you mean 'control'"),
        ("geometry", "geomtry", "did you mean 'geometry'"),
        ("ros__parameters", "ros_parameters", "'ros__parameters:' under it, not 'ros_parameters'"),
        ("turn_deg: 30", "turn_deg: 900", "5 to 180"),
        ("config_version: 1", "config_version: 2", "config_version 1"),
    ],
)
def test_a_mistake_is_named_with_its_file(old, new, words, tmp_path):
    path = tmp_path / "mine.yaml"
    path.write_text(MINE.replace(old, new))
    with pytest.raises(InputError, match=f"mine.yaml.*{words}"):
        Config([str(path)])


def test_a_config_finds_the_files_beside_it(tmp_path):
    (tmp_path / "chair.yaml").touch()
    (tmp_path / "mine.yaml").write_text(MINE.replace("epuck", "chair.yaml"))
    assert Config([str(tmp_path / "mine.yaml")])["base"]["geometry"] == str(tmp_path / "chair.yaml")
