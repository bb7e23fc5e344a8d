"""The menu from which a rider chooses a place, with whichever decoder they have."""
