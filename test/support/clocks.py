"""Giving child processes a wall clock of their own, with libfaketime."""

import os
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from support.tools import skip_outside_ci


class FakeClock:
    """The monotonic clock is left alone, as in a real jump."""

    def __init__(self, folder):
        library = next(Path("/usr/lib").glob("**/faketime/libfaketimeMT.so.1"), None)
        if library is None:
            skip_outside_ci("needs libfaketime: apt install libfaketime")
        self._file = folder / "clock_offset"
        self.shift(0)
        self.environment = {
            "LD_PRELOAD": str(library),
            "FAKETIME_TIMESTAMP_FILE": str(self._file),
            "FAKETIME_NO_CACHE": "1",
            "FAKETIME_DONT_FAKE_MONOTONIC": "1",
            "FAKETIME_FORCE_MONOTONIC_FIX": "0",
        }

    def shift(self, offset_s):
        """Set how far the clock is from the true one."""
        draft = self._file.with_suffix(".new")
        draft.write_text(f"{offset_s:+d}\n")
        draft.replace(self._file)

    def for_children(self):
        """Return a context in which the processes that are started get this clock."""
        return mock.patch.dict(os.environ, self.environment)

    @contextmanager
    def jump_to(self, offset_s, _chair):
        self.shift(offset_s)
        yield
