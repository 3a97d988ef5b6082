"""Video, stills, sequences and cameras, all yielding one `Frame` type."""
