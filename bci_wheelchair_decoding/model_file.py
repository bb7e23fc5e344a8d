"""Model files: a ZIP archive of one JSON header and NumPy arrays. Nothing in one is ever run."""

import dataclasses
import io
import json
import math
import zipfile
import zlib
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from bci_wheelchair_decoding.method import STEP_S, Decoder
from bci_wheelchair_decoding.model import Model, Validation
from bci_wheelchair_decoding.registry import find_method
from bci_wheelchair_interfaces.eeg import MAX_CHANNELS, MAX_RATE_HZ
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write

FORMAT_NAME = "bci_wheelchair model"
FORMAT_VERSION = 1
MAX_MODEL_BYTES = 128_000_000
MAX_HEADER_BYTES = 1_000_000
MAX_ARRAYS = 10_000

_HEADER = "model.json"
_ZIP_SIGNATURE = b"PK\x03\x04"
_FIRST_NAME_OFFSET = 30
_NUMERIC_KINDS = "biuf"
_TRIAL_RUN_S = 6.0  # long enough to fill any decoder's window

# What zipfile, zlib and json raise on bytes that are not what they should be.
_UNPACKING_ERRORS = (
    zipfile.BadZipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    OSError,
    OverflowError,
    RuntimeError,
    ValueError,
)


def save_model(model: Model, path: Path) -> None:
    """Write a model. Whatever `path` held stays there until the new file is whole.

    Args:
        model: What `train_model` or `Method.train` returned.
        path: The file to write, in a folder that exists.

    Raises:
        InputError: If the model is over the format's limits, or the file cannot be written.
    """
    header = {field.name: getattr(model, field.name) for field in dataclasses.fields(model)}
    header |= {"arrays": list(model.arrays), "validation": vars(model.validation)}
    header = {"format": FORMAT_NAME, "version": FORMAT_VERSION, **header}
    members = {_HEADER: json.dumps(_plain(header), indent=1, allow_nan=False).encode()}
    for name, array in model.arrays.items():
        content = io.BytesIO()
        np.lib.format.write_array(content, np.asarray(array), (1, 0), allow_pickle=False)
        members[f"{name}.npy"] = content.getvalue()
    _check_sizes({name: len(content) for name, content in members.items()}, path)
    with atomic_write(path) as file, zipfile.ZipFile(file, "w") as archive:
        for name, data in members.items():
            # A bare ZipInfo has a fixed date, so equal models give equal files.
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)


def load_model(path: Path) -> Model:
    """Read a model, and make sure that its method can run it.

    Args:
        path: A file that `save_model` wrote, in this release or an earlier one.

    Raises:
        InputError: If the file is unreadable, damaged, no model, or from a newer release.
    """
    try:
        with path.open("rb") as file:
            content = file.read(MAX_MODEL_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if not content.startswith(_ZIP_SIGNATURE):
        raise _foreign(path)
    _check_sizes({"": len(content)}, path)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            model = _unpack(archive, path)
    except _UNPACKING_ERRORS as error:
        raise InputError(f"{path} is damaged: {_first_line(error)}") from error
    _try_out(model, path)
    return model


def looks_like_model(path: Path) -> bool:
    """Return whether a file begins as a model file does, whole or not."""
    with path.open("rb") as file:
        head = file.read(_FIRST_NAME_OFFSET + len(_HEADER))
    return head.startswith(_ZIP_SIGNATURE) and head.endswith(_HEADER.encode())


def _foreign(path: Path) -> InputError:
    return InputError(f"{path} is not a model file: 'bci-wheelchair train' writes those")


def _first_line(error: Exception) -> str:
    return str(error).strip().partition("\n")[0][:200] or type(error).__name__


def _check_sizes(sizes: dict[str, int], path: Path) -> None:
    for what, size, limit in (
        ("bytes", sum(sizes.values()), MAX_MODEL_BYTES),
        ("bytes of header", sizes.get(_HEADER, 0), MAX_HEADER_BYTES),
        ("arrays", len(sizes) - 1, MAX_ARRAYS),
    ):
        if size > limit:
            raise InputError(f"{path} is over a model's limit of {limit:,} {what}")


def _unpack(archive: zipfile.ZipFile, path: Path) -> Model:
    if _HEADER not in archive.namelist():
        raise _foreign(path)
    _check_sizes({member.filename: member.file_size for member in archive.infolist()}, path)
    text = _read_member(archive, _HEADER)
    header = json.loads(text, parse_constant=_finite, parse_float=_finite)
    if not isinstance(header, dict) or header.get("format") != FORMAT_NAME:
        raise _foreign(path)
    if _field(header, "version", int) > FORMAT_VERSION:
        raise InputError(f"{path} is in a newer format than this release reads: update it")
    channels, rate_hz = _field(header, "channels", list, str), _field(header, "rate_hz", float)
    if not (0 < len(channels) <= MAX_CHANNELS and 1 <= rate_hz <= MAX_RATE_HZ):
        raise ValueError("its channels or its rate are impossible")
    validation = _field(header, "validation", dict)
    names = dict.fromkeys(_field(header, "arrays", list, str))
    return Model(
        paradigm=_field(header, "paradigm", str),
        method=_field(header, "method", str),
        channels=tuple(channels),
        rate_hz=float(rate_hz),
        validation=Validation(
            _field(validation, "passed", bool),
            _field(validation, "summary", str),
            _field(validation, "scores", dict),
            tuple(_field({"fit_for": []} | validation, "fit_for", list, str)),
        ),
        labels=_field(header, "labels", dict, str),
        frequencies_hz=_field(header, "frequencies_hz", dict, float),
        settings=_field(header, "settings", dict),
        arrays={name: _parse_array(_read_member(archive, f"{name}.npy"), name) for name in names},
        synthetic=_field(header, "synthetic", bool),
        warning=_field(header, "warning", str),
        trained_date=_field({"trained_date": ""} | header, "trained_date", str),
        trained_by=_field({"trained_by": ""} | header, "trained_by", str),
    )


def _read_member(archive: zipfile.ZipFile, name: str) -> bytes:
    try:
        member = archive.getinfo(name)
    except KeyError:
        raise ValueError(f"{name} is missing") from None
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is compressed in an unknown way")
    with archive.open(member) as file:
        return file.read(member.file_size + 1)  # with no limit, zlib would trust the content


def _finite(text: str) -> float:
    if not math.isfinite(number := float(text)):
        raise ValueError(f"it holds the number {text}")
    return number


def _field(values: dict[str, Any], name: str, kind: type, item_kind: type | None = None) -> Any:
    def is_a(value: object, wanted: type) -> bool:
        return type(value) is wanted or (wanted is float and type(value) is int)

    value: Any = values.get(name)
    items = value.values() if isinstance(value, dict) else value
    if not is_a(value, kind) or (item_kind and not all(is_a(i, item_kind) for i in items)):
        raise ValueError(f"its '{name}' is missing or of the wrong type")
    return value


def _parse_array(content: bytes, name: str) -> NDArray[Any]:
    """Read `.npy` bytes. NumPy's own reader would allocate whatever size the header claims."""

    def refuse(cause: str) -> NoReturn:
        raise ValueError(f"array {name} {cause}") from None

    file = io.BytesIO(content)
    try:
        np.lib.format.read_magic(file)
        shape, fortran_order, dtype = np.lib.format.read_array_header_1_0(file)
    except Exception:  # the header is a Python literal, which fails in as many ways as source does
        refuse("has no readable header")
    if dtype.kind not in _NUMERIC_KINDS:
        refuse("does not hold plain numbers")
    if math.prod(shape) * dtype.itemsize != len(content) - file.tell():
        refuse("is not of the size that it states")
    array = np.frombuffer(content, dtype, offset=file.tell())
    if not np.isfinite(array).all():
        refuse("holds values that are not finite")
    return array.reshape(shape, order="F" if fortran_order else "C").copy(order="K")


def _try_out(model: Model, path: Path) -> None:
    """Run the model on noise, so that a misfit shows now and not under a rider."""
    try:
        method = find_method(model.paradigm, model.method)
    except InputError as error:
        raise InputError(f"{path} may be from a newer release: {error}") from error
    block_samples = max(1, round(STEP_S * model.rate_hz))
    noise = np.random.default_rng(0)
    try:
        with np.errstate(over="raise", invalid="raise", divide="raise"):
            method.lowest_rate_hz(model)
            runner = method.start(model)
            take = runner.step if isinstance(runner, Decoder) else runner.push
            for _ in range(math.ceil(_TRIAL_RUN_S * model.rate_hz / block_samples)):
                take(noise.normal(50, 10, (block_samples, len(model.channels))))
            if not isinstance(runner, Decoder):
                runner.score()
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    except Exception as error:  # whatever a method trips over, the file is the cause
        cause = f"{error} is missing" if isinstance(error, KeyError) else _first_line(error)
        raise InputError(f"{path} does not fit the {model.method} method: {cause}") from error


def _plain(value: Any) -> Any:
    """Return a value in JSON's types, with null for what is not a number."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if hasattr(value, "items"):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
