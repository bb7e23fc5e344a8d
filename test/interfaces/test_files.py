import pytest

from bci_wheelchair_interfaces.errors import InputError
from bci_wheelchair_interfaces.files import MAX_YAML_BYTES, atomic_write, read_yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_yaml_from_a_windows_editor_reads_the_same(encoding, tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text("top:\n\tname: café\n", encoding, newline="\r\n")
    assert read_yaml(path) == {"top": {"name": "café"}}


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("a: 1\na: 2", "line 2: 'a' is given twice"),
        ("a: [1", "line 1"),
        ("- 1", "no 'key: value'"),
        ("a: !!python/object/apply:os.getpid []", "line 1"),
        ("a: &loop {b: *loop}", "anchors"),
        ("#" * (MAX_YAML_BYTES + 1), "larger than the limit"),
    ],
    ids=["repeated key", "unclosed", "list", "python tag", "loop", "huge"],
)
def test_faulty_yaml_is_refused_with_its_cause(text, words, tmp_path):
    path = tmp_path / "a.yaml"
    path.write_text(text)
    with pytest.raises(InputError, match=words):
        read_yaml(path)


def test_a_write_that_fails_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "kept"
    path.write_text("old")

    def fail():
        with atomic_write(path) as file:
            file.write(b"half")
            raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        fail()
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("kept", "old")]
