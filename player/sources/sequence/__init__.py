"""Numbered pictures, played as a film."""
