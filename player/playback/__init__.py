"""Playing a source: the decode thread, its queue, and which frame is on show."""
