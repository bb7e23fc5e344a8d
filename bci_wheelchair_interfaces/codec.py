"""The one codec of the JSON that nodes send each other. A dataclass declares each field once."""

from dataclasses import dataclass, field
from typing import Any, Literal, TypeVar

import msgspec

from bci_wheelchair_interfaces.errors import InputError

MessageT = TypeVar("MessageT", bound="Message")

_ENCODER = msgspec.json.Encoder(enc_hook=lambda scalar: scalar.item())  # NumPy's numbers


@dataclass(frozen=True)
class Message:
    """A reader checks the type of each field, and passes over fields that it does not know."""

    version: Literal[1] = field(default=1, kw_only=True, repr=False)

    def to_json(self) -> str:
        """Return the text of a message."""
        return _ENCODER.encode(self).decode()

    def to_builtins(self) -> dict[str, Any]:
        """Return what that text holds."""
        return msgspec.json.decode(_ENCODER.encode(self))

    @classmethod
    def from_json(cls: type[MessageT], text: str) -> MessageT:
        """Read a message, or raise an `InputError` that names the field at fault."""
        try:
            return msgspec.json.decode(text, type=cls)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise InputError(f"the message cannot be read: {error}") from error
