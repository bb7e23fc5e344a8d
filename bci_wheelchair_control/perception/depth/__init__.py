"""From one depth image to the floor that it shows, and the hazards on it."""
