import os

import numpy as np
import pytest

from bci_wheelchair_control.geometry import Pose
from bci_wheelchair_control.messages.places import Answer, Edit, PlacesState, Trip
from bci_wheelchair_control.navigation.maps import OCCUPIED, OccupancyMap, save_map
from bci_wheelchair_control.navigation.routing.site import Site
from bci_wheelchair_interfaces.errors import InputError
from support import floors

STAIRS = ((5.0, 4.0), (6.0, 4.0), (6.0, 6.0), (5.0, 6.0))


@pytest.fixture
def map_file(tmp_path):
    save_map(tmp_path / "flat.yaml", floors.flat())
    return tmp_path / "flat.yaml"


def kept_out(site, *points):
    return site.keep_out[site.floor.indices(np.array(points))].tolist()


def test_places_and_zones_are_there_after_a_restart_until_they_are_removed(map_file):
    site = Site.load(map_file)
    site.add_place("Küche: <b>1</b>", Pose(1.0, 2.0, 0.0))
    site.add_zone("007", STAIRS)
    site = Site.load(map_file)
    assert (site.places, site.zones) == ({"Küche: <b>1</b>": (1, 2, 0)}, {"007": STAIRS})
    assert kept_out(site, 5.5 + 5j, 4.9 + 5j) == [True, False]
    site.remove_zone("007")
    site.remove_place("Küche: <b>1</b>")
    assert not Site.load(map_file).places
    assert not Site.load(map_file).keep_out.any()


def test_saving_keeps_what_was_typed_into_the_file_meanwhile_and_a_copy_of_it(map_file):
    path = map_file.with_name("places.yaml")
    path.write_text("places: {}\n")
    site = Site.load(map_file, str(path))
    path.write_text(typed := "# by hand\nplaces: {bed: [1, 1, 0]}\n")
    site.add_place("sofa", Pose())
    assert list(Site.load(map_file, str(path)).places) == ["bed", "sofa"]
    assert path.with_name("places.yaml.bak").read_text() == typed


def test_an_edit_that_cannot_be_saved_changes_nothing(map_file, monkeypatch):
    site = Site.load(map_file)
    site.add_place("bed", Pose())
    before = {path: path.read_bytes() for path in map_file.parent.iterdir()}
    with pytest.raises(InputError, match="already"):
        site.add_place("Bed", Pose(1.0))
    with pytest.raises(InputError, match="outside the map"):
        site.add_zone("far", ((50, 50), (51, 50), (51, 51)))

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    for edit in (lambda: site.add_place("sofa", Pose()), lambda: site.add_zone("stairs", STAIRS)):
        with pytest.raises(InputError, match="No space"):
            edit()
    assert (list(site.places), site.zones, site.keep_out.any()) == (["bed"], {}, False)
    assert before == {path: path.read_bytes() for path in map_file.parent.iterdir()}


@pytest.mark.parametrize("cell_m", [0.01, 0.5])
def test_a_mask_on_another_grid_covers_the_same_floor(map_file, cell_m):
    cells = np.full((round(1 / cell_m),) * 2, OCCUPIED, np.int8)
    save_map(mask := map_file.with_name("mask.yaml"), OccupancyMap(cells, cell_m, Pose(5.0, 4.5)))
    site = Site.load(map_file, mask_file=str(mask))
    assert site.keep_out.sum() == 400
    assert kept_out(site, 5.02 + 4.52j, 5.98 + 5.48j) == [True, True]
    save_map(mask, OccupancyMap(cells, cell_m, Pose(50.0, 0.0)))
    with pytest.raises(InputError, match="out of nothing"):
        Site.load(map_file, mask_file=str(mask))


@pytest.mark.parametrize(
    "text",
    [
        "zone: {}",
        "zones: [1]",
        "zones: {off: [[50, 1], [51, 1], [51, 2]]}",
        "zones: {a: [[1, 1], [2, .nan], [3, 1]]}",
    ],
)
def test_a_zones_file_that_cannot_be_read_is_never_taken_for_no_zones(map_file, text):
    map_file.with_name("flat.zones.yaml").write_text(text)
    with pytest.raises(InputError, match=r"flat\.zones\.yaml"):
        Site.load(map_file)


def test_the_messages_come_back_as_they_were_sent_and_bad_edits_are_refused():
    state = PlacesState(
        floors.PLACES, {"bed": "no"}, {"z": STAIRS}, trip=Trip.DRIVING, answer=Answer("1")
    )
    assert PlacesState.from_json(state.to_json()) == state
    edit = Edit("add_zone", "stairs", corners=STAIRS, id="7")
    assert Edit.from_json(edit.to_json()) == edit
    for bad in ("[", Edit("fly", "a"), Edit("add_zone", "a"), Edit("add_place", "a", Pose(np.nan))):
        with pytest.raises(InputError):
            Edit.from_json(bad if isinstance(bad, str) else bad.to_json())


def test_a_name_with_an_odd_space_given_twice_leaves_a_file_that_can_be_read(map_file):
    site = Site.load(map_file)
    name = Edit.from_json(Edit("add_place", "Salon\u00a0: table").to_json()).name
    site.add_place(name, Pose())
    with pytest.raises(InputError, match="already"):
        site.add_place(name, Pose())
    assert Site.load(map_file).places == site.places


def test_corners_in_z_order_cover_their_square_and_an_l_keeps_its_shape(map_file):
    ell = [[1, 1], [3, 1], [3, 2], [2, 2], [2, 3], [1, 3]]
    map_file.with_name("flat.zones.yaml").write_text(
        f"zones: {{1.1: {ell}, 1.10: [[7, 1], [8, 1], [7, 2], [8, 2]]}}"
    )
    site = Site.load(map_file)
    site.add_zone("tapped", ((5, 4), (6, 4), (5, 6), (6, 6)))
    assert list(site.zones) == ["1.1", "1.10", "tapped"]
    assert all(kept_out(site, 5.1 + 5j, 5.9 + 5j, 5.5 + 4.1j, 7.1 + 1.5j, 7.9 + 1.5j, 1.5 + 2.5j))
    assert kept_out(site, 2.4 + 2.4j) == [False]
