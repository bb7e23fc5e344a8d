"""Window classifiers that learn from cued trials and then run self-paced: SSVEP and imagery."""
