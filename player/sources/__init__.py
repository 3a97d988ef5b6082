"""Video, stills, sequences and cameras, all yielding one `RawFrame` type."""
