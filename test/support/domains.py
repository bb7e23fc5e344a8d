"""Keeps graphs that run at the same time apart."""

import fcntl
import os
import random
import tempfile
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

# Above 100, a domain's ports collide with those that Linux hands out.
DOMAINS = range(30, 100)


@contextmanager
def private_domain():
    """Set ROS_DOMAIN_ID to a domain that is locked against other tests and benchmarks."""
    for domain in random.SystemRandom().sample(DOMAINS, len(DOMAINS)):
        with Path(tempfile.gettempdir(), f"bci_wheelchair_domain_{domain}.lock").open("w") as lock:
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                continue
            variables = {"ROS_DOMAIN_ID": str(domain), "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
            with mock.patch.dict(os.environ, variables):
                yield domain
            return
    raise RuntimeError("every ROS domain is taken")
