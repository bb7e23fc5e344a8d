"""Reading text as people save it, and writing without ever leaving half a file."""

import codecs
import os
import re
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import yaml

from bci_wheelchair_interfaces.errors import InputError

MAX_YAML_BYTES = 1_000_000

# As text that was pasted from a web page has them; one between two words may be meant.
_ODD_SPACE = re.compile(r"(?<!\w)[\u00a0\u2007\u202f]|[\u00a0\u2007\u202f](?!\w)")
_CODE_FENCE = re.compile(r"(?m)^```\w* *$")
_VERSION_KEYS = ("version", "config_version")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def detect_encoding(head: bytes) -> str:
    """Return the encoding of a text file, given its first bytes."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1::2], "utf-16-le"), (head[::2], "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2:
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # what Windows editors call ANSI
    return "utf-8"


def read_text(path: Path, *, max_bytes: int) -> str:
    """Return a small text file's content, whatever its encoding and its line ends.

    Args:
        path: The file.
        max_bytes: The size beyond which it is refused.

    Raises:
        InputError: It is missing, too large or not text.
    """
    try:
        with path.open("rb") as file:
            content = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error
    if len(content) > max_bytes:
        raise InputError(f"{path} is larger than the limit of {max_bytes:,} bytes")
    try:
        text = content.decode(detect_encoding(content))
    except UnicodeDecodeError as error:
        raise InputError(f"{path} is not a text file: save it as UTF-8") from error
    return _CODE_FENCE.sub("", text.replace("\r\n", "\n").replace("\r", "\n"))


class _StrictLoader(yaml.SafeLoader):
    """Refuses a repeated key, of which PyYAML would keep the last, and aliases, as ROS does."""

    def compose_node(self, parent: yaml.Node | None, index: Any) -> Any:
        if self.check_event(yaml.AliasEvent):
            problem = "anchors and aliases are not supported"
            raise yaml.MarkedYAMLError(problem=problem, problem_mark=self.peek_event().start_mark)
        return super().compose_node(parent, index)

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    problem = f"'{key.value}' is given twice"
                    raise yaml.MarkedYAMLError(problem=problem, problem_mark=key.start_mark)
                seen.add(key.value)
        mapping = super().construct_mapping(node, deep)
        for name in _VERSION_KEYS:  # in quotes, it is still that version
            if isinstance(text := mapping.get(name), str) and re.fullmatch(r"\d{1,6}(\.0)?", text):
                mapping[name] = int(float(text))
        return mapping


def read_yaml(path: Path, *, as_text: bool = False) -> dict[str, Any]:
    """Return the mapping in a YAML file, as people type, paste and save it.

    Args:
        path: The file, of at most `MAX_YAML_BYTES`.
        as_text: Whether keys and values stay as written, such as `007`, `no` or `1.10`.

    Raises:
        InputError: It cannot be read, is no mapping, or gives a key twice.
    """
    text = _ODD_SPACE.sub(" ", read_text(path, max_bytes=MAX_YAML_BYTES).expandtabs(4))
    try:
        content = yaml.load(text, _StrictLoader)
        content = yaml.load(text, yaml.BaseLoader) if as_text else content
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(f"{path}{line}: {error.problem}") from error
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not a YAML file") from error
    if not isinstance(content, dict):
        raise InputError(f"{path} holds no 'key: value' settings")
    return content


@contextmanager
def atomic_write(path: Path) -> Iterator[IO[bytes]]:
    """Open a file that takes the place of `path` only once it is whole and on disk."""
    partial = path.parent / f".{path.name}.{secrets.token_hex(4)}.partial"
    try:
        with partial.open("xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from error
    finally:
        if partial.exists():
            partial.unlink()
