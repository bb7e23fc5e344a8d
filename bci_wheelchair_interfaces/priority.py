"""Real-time scheduling for the nodes whose lateness stops the chair."""

import contextlib
import os
from pathlib import Path

WHEELS = 30
"""Control and base. It is below the 50 of the kernel's interrupt threads."""
SIGNAL = 20
"""The nodes that carry EEG to control."""
PLANNING = 10
REMEDY = (
    f"add the line 'YOUR_USER - rtprio {WHEELS}' to /etc/security/limits.conf, and log in again"
)


def raise_priority(priority: int) -> bool:
    """Run all threads of this process, and so those of DDS, before any ordinary program.

    Returns False if the system does not allow that, in which case nothing changes.
    """
    try:
        os.sched_setscheduler(0, os.SCHED_RR, os.sched_param(priority))
    except (OSError, AttributeError):
        return False
    for thread in Path("/proc/self/task").glob("*"):
        with contextlib.suppress(OSError):  # it has ended since
            os.sched_setscheduler(int(thread.name), os.SCHED_RR, os.sched_param(priority))
    return True


def give_way() -> None:
    """Put this thread just below the others of a real-time process, so that they interrupt it."""
    with contextlib.suppress(OSError, AttributeError):
        os.sched_setparam(0, os.sched_param(max(os.sched_getparam(0).sched_priority - 1, 0)))
