"""What the sources that read a real device share."""
