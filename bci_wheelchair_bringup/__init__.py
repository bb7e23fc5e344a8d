"""Puts it together: the node plan, the command line, calibration, evaluation, the screen."""
