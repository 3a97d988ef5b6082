"""Presets and settings as users store them."""
