"""Causal, streaming signal processing on NumPy alone, so that live nodes start fast and small."""
