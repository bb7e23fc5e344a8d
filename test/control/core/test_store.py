import pytest

from bci_wheelchair_control.core import reasons
from bci_wheelchair_control.core.store import EMERGENCY_STOP, PARKED, Store, lasting_folder
from support.chair import Bench


def test_only_a_stop_outlives_the_run_and_each_namespace_has_its_own(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    first = Store(str(tmp_path / "run1"), lasting_folder("/a/b"))
    for key in (EMERGENCY_STOP, PARKED):
        first.set(key, True)
    assert Store(str(tmp_path / "run1")).get(PARKED)
    later = Store(str(tmp_path / "run2"), lasting_folder("/a/b"))
    assert (later.get(EMERGENCY_STOP), later.get(PARKED)) == (True, None)
    assert not any(Store("", lasting_folder(n)).get(EMERGENCY_STOP) for n in ("/", "/a", "/a_b"))
    later.set(EMERGENCY_STOP, False)
    assert not Store("", lasting_folder("/a/b")).get(EMERGENCY_STOP)


@pytest.mark.parametrize("content", ["", "{", "[]", '{"version": 2, "value": false}'])
def test_a_latch_file_that_is_empty_damaged_or_newer_still_holds(tmp_path, content):
    for name in ("stop", "stop.parked"):
        (tmp_path / name).write_text(content)
    output = Bench(Store(latch_file=str(tmp_path / "stop"))).output
    assert (output.mode, output.is_parked) == ("emergency_stop", True)


def test_a_stop_that_cannot_be_saved_holds_and_says_so(tmp_path):
    (tmp_path / "file").touch()
    bench = Bench(Store("", tmp_path / "file" / "state"))
    bench.supervisor.emergency_stop(bench.now_s)
    output = bench.run(0.1)[-1]
    assert (output.mode, output.warnings) == ("emergency_stop", (reasons.NOT_SAVED,))
