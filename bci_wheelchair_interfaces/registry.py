"""Choosing a part by name, without loading the others."""

import importlib
from collections.abc import Iterator, Mapping
from typing import Generic, TypeVar, cast

from bci_wheelchair_interfaces.errors import InputError, suggest

Part = TypeVar("Part")


class Registry(Generic[Part]):
    """Names mapped to 'module:attribute' paths, which are imported when asked for."""

    def __init__(self, kind: str, paths: Mapping[str, str]) -> None:
        self._kind = kind
        self._paths = dict(paths)

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __contains__(self, name: object) -> bool:
        return name in self._paths

    def __getitem__(self, name: str) -> Part:
        if name not in self._paths:
            raise InputError(f"unknown {self._kind} '{name}': {suggest(name, self._paths)}")
        module, _, attribute = self._paths[name].partition(":")
        return cast("Part", getattr(importlib.import_module(module), attribute))
