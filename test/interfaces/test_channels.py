import pytest

from bci_wheelchair_interfaces.channels import match_channels
from bci_wheelchair_interfaces.errors import InputError


@pytest.mark.parametrize(
    "name", ["FP1", "Fp1.", "EEG Fp1-Ref", "eeg:fp1", "Fp1-A1", " Fp1 (uV)", "RAW_FP1"]
)
def test_case_and_decoration_do_not_matter(name):
    assert match_channels(["Cz", "Fp1"], [name, "O1", "Cz.."]) == [2, 0]


def test_a_bipolar_pair_is_not_taken_for_its_first_electrode():
    with pytest.raises(InputError, match="missing channels Fp1, O2: the EEG has Fp1-F7"):
        match_channels(["Fp1", "O2"], ["Fp1-F7"])


def test_two_candidates_are_refused_unless_one_matches_exactly():
    assert match_channels(["C3"], ["C3-A2", "C3"]) == [1]
    with pytest.raises(InputError, match="ambiguous"):
        match_channels(["C3"], ["C3-A2", "C3-A1"])
