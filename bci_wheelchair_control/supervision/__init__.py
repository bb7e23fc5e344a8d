"""The one owner of the chair's mode."""
