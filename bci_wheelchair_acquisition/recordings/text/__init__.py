"""Recordings saved as text: cells, then layout, then what the columns mean."""
