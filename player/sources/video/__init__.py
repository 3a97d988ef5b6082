"""Video through PyAV. Start at `source.py`, which says how the other modules fit together."""
