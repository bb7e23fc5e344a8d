"""Searching for the electrodes that matter, and scoring that search on EEG that it never saw."""

from bci_wheelchair_decoding.channel_selection.nested import Selection, select_channels

__all__ = ["Selection", "select_channels"]
