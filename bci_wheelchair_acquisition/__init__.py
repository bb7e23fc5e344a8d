"""EEG in: headsets, recordings, bags, synthetic EEG and signal quality."""
