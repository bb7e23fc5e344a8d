"""The last filter before the wheels, and the conditions under which they may turn."""
