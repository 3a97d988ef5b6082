"""What is open, the settings, and the commands that act on them; no window."""
