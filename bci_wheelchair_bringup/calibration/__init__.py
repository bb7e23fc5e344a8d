"""Guided recording, training, a verdict and practice."""

PARADIGMS = ("ssvep", "motor-imagery", "blink", "attention", "fatigue")
STIMULI = ("screen", "leds", "own")
