"""Decoding audio, and playing it in step with the clock."""
