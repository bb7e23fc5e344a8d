"""Many boxes as one triangle mesh, in binary STL."""

from collections.abc import Iterable

import numpy as np

from bci_wheelchair_interfaces.arrays import Floats
from bci_wheelchair_simulation.descriptions.shape import Block

# Anticlockwise from outside. The underside is left out, since it rests on the floor.
_FACES = np.array([(0, 4, 7, 3), (1, 2, 6, 5), (0, 1, 5, 4), (3, 7, 6, 2), (4, 5, 6, 7)])
_TRIANGLES = _FACES[:, [(0, 1, 2), (0, 2, 3)]].reshape(-1, 3)
_FACET = np.dtype([("normal", "<f4", 3), ("vertices", "<f4", (3, 3)), ("spare", "<u2")])
_HEADER_BYTES = 80


def stl(blocks: Iterable[Block]) -> bytes:
    """Return the file's content, in metres."""
    triangles = np.array([_corners(block)[_TRIANGLES] for block in blocks]).reshape(-1, 3, 3)
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    facets = np.zeros(len(triangles), _FACET)
    facets["normal"] = normals / np.linalg.norm(normals, axis=1, keepdims=True)
    facets["vertices"] = triangles
    return bytes(_HEADER_BYTES) + len(facets).to_bytes(4, "little") + facets.tobytes()


def _corners(block: Block) -> Floats:
    """Return the four corners of the bottom, and then those of the top."""
    plan = block.outline
    heights_m = [block.place_m[2] + side * block.size_m[2] / 2 for side in (-1, 1)]
    return np.array([(corner.real, corner.imag, z_m) for z_m in heights_m for corner in plan])
