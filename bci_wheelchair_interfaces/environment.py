"""The environment that every process of the graph runs in."""

import os

_DEFAULTS = {
    "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
    # The matrices are small, and spinning BLAS threads would take a core from the control loop.
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
}


def apply_defaults() -> None:
    """Keep discovery on loopback and BLAS on one thread, unless the user has said otherwise."""
    for name, value in _DEFAULTS.items():
        os.environ.setdefault(name, value)
