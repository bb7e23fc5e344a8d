"""The rider's state, from their EEG: Quality of Operating (QoO) and fatigue."""
