"""From bags to a paper: what happened on each drive, why, and what would have happened."""
