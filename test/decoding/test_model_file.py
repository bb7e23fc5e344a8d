import dataclasses
import io
import json
import pickle
import zipfile
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bci_wheelchair_bringup.offline import decode_commands
from bci_wheelchair_decoding import model_file
from bci_wheelchair_decoding.model import Validation
from bci_wheelchair_decoding.model_file import load_model, save_model
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.recording import Recording

# Trained on `tones` of 0, 13 and 17 Hz. Never write it anew: it stands for the files of users.
VERSION_1 = Path(__file__).parent / "data" / "version1.zip"


def tones(frequencies_hz, seed):
    """Return 6 s of each frequency in noise, by the generator that NumPy keeps stable."""
    hz = np.repeat(frequencies_hz, 6 * 128)
    wave = np.sin(2 * np.pi * hz * np.arange(len(hz)) / 128)
    samples = np.outer(wave, [0.6, 0.3]) + np.random.RandomState(seed).randn(len(hz), 2)
    return Recording(samples.astype(np.float32), ("O1", "O2"), 128.0, synthetic=True)


def members():
    with zipfile.ZipFile(VERSION_1) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def rewritten(folder, header=(), **contents):
    parts = members()
    parts["model.json"] = json.dumps(json.loads(parts["model.json"]) | dict(header))
    parts |= {f"{name}.npy": content for name, content in contents.items()}
    with zipfile.ZipFile(folder / "rider.model", "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return folder / "rider.model"


def npy(array):
    content = io.BytesIO()
    np.save(content, array)
    return content.getvalue()


def test_a_version_1_file_still_gives_the_same_commands():
    commands = decode_commands(tones([0, 13, 0, 17], seed=1), [load_model(VERSION_1)])
    assert [(round(time_s, 1), name) for time_s, name in commands] == [
        (8.1, "left"),
        (10.1, "left"),
        (12.1, "left"),
        (19.6, "right"),
        (21.6, "right"),
        (23.6, "right"),
    ]


def test_everything_survives_a_round_trip(tmp_path):
    scores = {"hit": np.float32(0.5), "latency": float("nan"), "table": np.eye(2)}
    model = dataclasses.replace(
        load_model(VERSION_1), validation=Validation(False, "très mal", scores), warning="careful"
    )
    save_model(model, tmp_path / "rider.model")
    loaded = load_model(tmp_path / "rider.model")
    plain = {"hit": 0.5, "latency": None, "table": [[1, 0], [0, 1]]}
    assert loaded.validation == Validation(False, "très mal", plain)
    np.testing.assert_equal(vars(loaded) | {"validation": 0}, vars(model) | {"validation": 0})


def test_numpy_opens_a_model_file_without_pickle():
    with np.load(VERSION_1, allow_pickle=False) as archive:
        assert archive["window_steps"].tolist() == [10, 20, 40]


def test_a_failed_write_leaves_the_old_file_whole(tmp_path):
    path, model = rewritten(tmp_path), load_model(VERSION_1)
    before = path.read_bytes()
    full = OSError(28, "No space left on device")
    with mock.patch("os.fsync", side_effect=full), pytest.raises(InputError, match="No space"):
        save_model(model, path)
    assert path.read_bytes() == before
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "not a model file"),
        (pickle.dumps({"weights": [1]}), "not a model file"),
        (npy(np.ones(3)), "not a model file"),
        (b"PK\x03\x04 and no more", "is damaged"),
    ],
    ids=["empty", "pickle", "array", "cut short"],
)
def test_another_kind_of_file_is_refused(tmp_path, content, words):
    (tmp_path / "rider.model").write_bytes(content)
    with pytest.raises(InputError, match=words):
        load_model(tmp_path / "rider.model")


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    for path in (tmp_path / "absent.model", tmp_path):
        with pytest.raises(InputError, match="cannot read"):
            load_model(path)


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ({"version": 2}, "newer format"),
        ({"format": "another program's"}, "not a model file"),
        ({"method": "telepathy"}, "newer release: unknown SSVEP method 'telepathy'"),
        ({"rate_hz": float("nan")}, "holds the number NaN"),
        ({"rate_hz": 10**400}, "rate are impossible"),
        ({"channels": "O1"}, "'channels' is missing or of the wrong type"),
        ({"channels": ["O1", "O2", "Oz"]}, "wrong shape"),
        ({"validation": {"passed": "yes"}}, "'passed' is missing or of the wrong type"),
        ({"arrays": ["absent"]}, "absent.npy is missing"),
        ({"settings": {"classes": ["rest", "left", "right"], "hold_s": 1e9}}, "hold_s must be"),
        ({"settings": {}}, "'classes' is missing"),
    ],
)
def test_a_bad_header_is_refused_with_its_cause(tmp_path, header, words):
    with pytest.raises(InputError, match=words):
        load_model(rewritten(tmp_path, header))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (npy(np.array([{}], object)), "does not hold plain numbers"),
        (npy(np.array([1.0, np.nan, 1.0])), "not finite"),
        (npy(np.ones(3)).replace(b"(3,), }" + b" " * 11, b"(999999999999,), }"), "size that it"),
        (b"\x93NUMPY\x01\x00\x04\x00((((", "no readable header"),
        (npy(np.ones(2)), "'thresholds' has the wrong shape"),
        (npy(-np.ones(3)), "'thresholds' is not positive"),
    ],
    ids=["objects", "nan", "huge", "garbled", "short", "negative"],
)
def test_a_bad_array_is_refused_with_its_cause(tmp_path, content, words):
    with pytest.raises(InputError, match=words):
        load_model(rewritten(tmp_path, thresholds=content))


def test_a_small_file_that_unpacks_beyond_the_limit_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(model_file, "MAX_MODEL_BYTES", 100_000)
    path = rewritten(tmp_path, thresholds=bytes(1_000_000))
    assert path.stat().st_size < 100_000
    with pytest.raises(InputError, match="limit of 100,000 bytes"):
        load_model(path)


@given(st.floats(0, 1, exclude_max=True), st.binary(min_size=1, max_size=4))
def test_changed_bytes_are_refused_or_change_nothing(tmp_path_factory, where, noise):
    content = bytearray(VERSION_1.read_bytes())
    start = int(where * len(content))
    content[start : start + len(noise)] = noise
    path = tmp_path_factory.getbasetemp() / "changed.model"
    path.write_bytes(content)
    with suppress(InputError):
        np.testing.assert_equal(vars(load_model(path)), vars(load_model(VERSION_1)))
