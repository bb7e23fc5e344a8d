"""The built-in simulator: rooms, a differential drive, its sensors and passers-by."""
