"""Tone-mapping operators, one module each."""
