"""EEG to intent and operator state."""
