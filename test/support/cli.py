"""What a run of the command line gave."""

import json
from typing import NamedTuple


class Result(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out)

    def json_lines(self):
        assert self.status == 0, self.err
        return [json.loads(line) for line in self.out.splitlines()]

    def refusal(self):
        """Return the message, having checked that it is one line with exit status 2."""
        assert self.status == 2, self.out
        assert len(self.err.splitlines()) == 1, self.err
        return self.err
