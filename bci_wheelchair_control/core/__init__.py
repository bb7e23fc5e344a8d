"""What every other folder of this package builds on."""
