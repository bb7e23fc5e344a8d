"""A laboratory's own scikit-learn or pyRiemann estimator, as a method like any of ours."""
