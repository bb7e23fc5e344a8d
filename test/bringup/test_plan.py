import dataclasses

import numpy as np
import pytest

from bci_wheelchair_bringup.config import Config
from bci_wheelchair_bringup.plan import add_models, plan
from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.navigation.maps import OccupancyMap, save_map
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_decoding.model_file import save_model
from bci_wheelchair_decoding.registry import find_method
from bci_wheelchair_interfaces.errors import InputError

REAL = {"base.base": "external", "geometry": "wheelchair", "source": "lsl", "lsl.name": "x"}


def planned(values=(), models=(), **options):
    config = Config(["sim"])
    for name, value in {"source": "synthetic", "decoders": ["blink"], **dict(values)}.items():
        if value is not None:
            config.set(name, value)
    add_models(config, models)
    return {node.name: node for node in plan(config, **options)}


def test_the_core_nodes_run_and_the_eeg_waits_for_its_listeners():
    nodes = planned()
    assert list(nodes) == ["acquisition", "decoder", "control", "navigation", "base"]
    assert nodes["acquisition"].parameters["wait_for"] == (
        "decoder",
        "control",
        "navigation",
        "base",
    )
    assert nodes["control"].parameters["real_base"] is False


def test_a_node_is_not_handed_the_settings_of_another_base_which_it_would_warn_of():
    parameters = planned({"sim.course": "open", "stm32.port": "/dev/ttyACM0"})["base"].parameters
    assert "sim.course" in parameters
    assert "stm32.port" not in parameters


def test_an_external_base_has_no_node_and_counts_as_real_whatever_the_config_says():
    nodes = planned(REAL | {"real_base": False})
    assert "base" not in nodes
    assert nodes["control"].parameters["real_base"] is True


def test_only_a_real_base_gets_the_blink_stop_unasked():
    assert planned(REAL)["decoder"].parameters["blink_stop"] is True
    assert planned()["decoder"].parameters["blink_stop"] is False


def test_a_real_base_has_no_default_geometry():
    with pytest.raises(InputError, match="measured geometry"):
        planned(REAL | {"geometry": None})


def test_a_real_base_needs_a_flag_for_synthetic_eeg():
    with pytest.raises(InputError, match="--allow-synthetic-eeg"):
        planned(REAL | {"source": "synthetic"})
    assert planned(REAL | {"source": "synthetic", "allow_synthetic_eeg": True})


def test_a_real_base_needs_a_flag_for_a_model_that_failed(tmp_path):
    model = find_method("blink").untrained_model(["Fp1"], 250.0)
    save_model(
        dataclasses.replace(model, validation=Validation(False, "at chance")), tmp_path / "m"
    )
    with pytest.raises(InputError, match="--allow-unvalidated-model"):
        planned(REAL, [tmp_path / "m"])
    assert planned(REAL | {"allow_unvalidated_model": True}, [tmp_path / "m"])


def test_a_model_fit_only_for_places_needs_a_map_or_a_flag_on_a_real_base(tmp_path):
    model = find_method("blink").untrained_model(["Fp1"], 250.0)
    validation = Validation(True, "few hits", fit_for=("places",))
    save_model(dataclasses.replace(model, validation=validation), tmp_path / "m")
    with pytest.raises(InputError, match="but not to steer: give --map"):
        planned(REAL, [tmp_path / "m"])
    assert planned(REAL | {"allow_unvalidated_model": True}, [tmp_path / "m"])
    floor = OccupancyMap(np.zeros((80, 80), np.int8), 0.05, Pose(0, 0, 0))
    save_map(tmp_path / "home.yaml", floor)
    site = {"navigation.map": str(tmp_path / "home.yaml"), "geometry": "wheelchair_lidar"}
    assert planned(REAL | site, [tmp_path / "m"])


def test_a_heuristic_fatigue_model_starts_the_operator_node_but_cannot_lock_the_rider_out(tmp_path):
    from bci_wheelchair_bringup.offline import train_model
    from bci_wheelchair_decoding.method import TrainingRequest
    from support.riders import steady

    save_model(train_model("fatigue", [steady(0, 70, 0)], TrainingRequest()), tmp_path / "m")
    nodes = planned(models=[tmp_path / "m"])
    assert nodes["operator"].parameters["fatigue_model"] == str(tmp_path / "m")
    assert nodes["control"].parameters["operator.required"] is True
    assert nodes["control"].parameters["operator.fatigue_can_stop"] is False


def test_control_and_base_must_agree_on_the_geometry():
    with pytest.raises(InputError, match="differ on geometry"):
        planned({"control.geometry": "epuck", "base.geometry": "wheelchair"})


def test_a_computer_that_runs_only_the_wheels_needs_no_headset_or_model():
    assert list(planned({"source": None, "decoders": None}, only=["control", "base"])) == [
        "control",
        "navigation",
        "base",
    ]


@pytest.mark.parametrize(
    ("values", "is_own"),
    [
        ({}, False),
        ({"own_lights": True}, True),
        ({"source": "synthetic", "allow_synthetic_eeg": True}, True),
    ],
)
def test_only_a_bench_test_or_the_users_word_lifts_the_wait_for_the_pages_lights(values, is_own):
    assert planned(REAL | values)["control"].parameters["own_lights"] is is_own
