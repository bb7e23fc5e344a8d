"""Robots and worlds for RViz, Webots and Gazebo, all made from one geometry file and one course."""

from pathlib import Path
from typing import NamedTuple

from bci_wheelchair_control.bases.gazebo import model_name
from bci_wheelchair_control.geometry import load_geometry
from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import atomic_write
from bci_wheelchair_simulation.descriptions import gazebo, rviz, urdf, webots
from bci_wheelchair_simulation.descriptions.shape import Shape
from bci_wheelchair_simulation.worlds.room import Room, load_room

__all__ = ["Descriptions", "write_descriptions"]


class Descriptions(NamedTuple):
    """Where the files were written."""

    urdf: Path
    rviz: Path
    webots_world: Path
    gazebo_world: Path
    gazebo_model: Path
    gazebo_manifest: Path
    gazebo_bridge: Path


def write_descriptions(geometry: str, course: str | Room, folder: Path) -> Descriptions:
    """Write every description under a folder, laid out as in this package.

    Args:
        geometry: A geometry file, or the name of a shipped one.
        course: A course's file or name, or a room that has been read, as from a map.
        folder: Where to write.
    """
    name = model_name(geometry)
    shape = Shape(name, load_geometry(geometry))
    room = course if isinstance(course, Room) else load_room(course)
    files = {
        folder / f"urdf/{name}.urdf": urdf.robot(shape),
        folder / f"config/rviz/{name}.rviz": rviz.config(shape),
        folder / f"worlds/webots/{name}.wbt": webots.world(shape, room),
        folder / f"worlds/gazebo/{name}.sdf": gazebo.world(shape, room),
        folder / f"worlds/gazebo/{name}/model.sdf": gazebo.model(shape),
        folder / f"worlds/gazebo/{name}/model.config": gazebo.manifest(shape),
        folder / f"config/gazebo/{name}.yaml": gazebo.bridge(shape),
    }
    contents = {path: text.encode() for path, text in files.items()}
    for mesh, content in gazebo.meshes(shape, room).items():
        contents[folder / "worlds/gazebo" / mesh] = content
    for path, content in contents.items():
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"cannot write {path}: {error.strerror}") from error
        with atomic_write(path) as file:
            file.write(content)
    return Descriptions(*files)
