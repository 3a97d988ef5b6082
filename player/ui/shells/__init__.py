"""A window as each window system holds it: its frame, its context and its surface's signal."""
