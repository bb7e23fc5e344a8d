"""Synthetic EEG from a simulated rider. It proves plumbing, and says nothing of accuracy."""
