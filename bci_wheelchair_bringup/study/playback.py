"""What the page's slider needs of a drive, packed small."""

import base64
import io
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from PIL import Image

from bci_wheelchair_bringup.study.figures import map_colours
from bci_wheelchair_bringup.study.measures import DriveReport
from bci_wheelchair_interfaces.commands import Command

POSE_PERIOD_S = 0.1


def playback(report: DriveReport) -> dict[str, Any]:
    """Return values for JSON. Times count from the drive's start; arrays are in base 64."""
    log, zero_s = report.log, report.log.start_s
    poses = log.track.poses - [zero_s, 0, 0, 0]
    poses = poses[np.diff(poses[:, 0] // POSE_PERIOD_S, prepend=-np.inf) > 0]
    poses = poses[np.diff(poses[:, 1:].round(2), axis=0, prepend=np.inf).any(axis=1)]
    evidence = np.reshape(log.evidence, (-1, 1 + len(Command)))
    points = np.concatenate([np.empty(0, "c8"), *(view.points for view in log.views)])
    body = log.geometry.body if log.geometry else None
    return {
        "seconds": report.seconds,
        "start": report.clock(zero_s)[11:19],
        "start_fraction_s": zero_s % 1,
        "body": body and [body.front_m, body.rear_m, body.width_m],
        "map": _map(report),
        "places": [[name, *pose[:2]] for name, pose in log.places.items()] * log.track.is_on_map,
        "poses": _packed(poses, "<f4"),
        "view_times": _packed([view.time_s - zero_s for view in log.views], "<f4"),
        "view_ends": _packed(np.cumsum([len(view.points) for view in log.views]), "<i4"),
        "view_points_cm": _packed(np.clip(100 * points.view("f4"), -3e4, 3e4), "<i2"),
        "classes": [command.value for command in Command],
        "evidence_times": _packed(evidence[:, 0] - zero_s, "<f4"),
        "evidence": _packed(100 * evidence[:, 1:], "u1"),
        "moments": [[round(m.time_s - zero_s, 3), m.text, m.remedy] for m in log.history.moments],
        "stops": [[round(stop.time_s, 3), stop.forced, stop.text] for stop in report.stops],
        "commands": [
            [round(c.time_s, 3), c.command, c.accepted, c.reason] for c in report.commands
        ],
        "scores": {
            name: _packed(np.reshape(own, (-1, 2)) - [zero_s, 0], "<f4")
            for name, own in log.scores.items()
        },
    }


def data_uri(kind: str, content: bytes) -> str:
    """Return a file as an address that holds it."""
    return f"data:{kind};base64,{base64.b64encode(content).decode()}"


def _map(report: DriveReport) -> dict[str, Any] | None:
    floor, picture = report.log.floor, map_colours(report.log)
    if not (floor and picture):
        return None
    Image.fromarray(picture[0]).save(buffer := io.BytesIO(), "PNG")
    image = data_uri("image/png", buffer.getvalue())
    return {"image": image, "pixel_m": picture[1], "origin": list(floor.origin)}


def _packed(values: ArrayLike, kind: str) -> str:
    return base64.b64encode(np.asarray(values).astype(kind).tobytes()).decode()
