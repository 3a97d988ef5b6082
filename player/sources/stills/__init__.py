"""One reader for each still format."""
