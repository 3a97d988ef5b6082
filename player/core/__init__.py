"""Frames, parameter declarations, errors, and safe text and file handling."""
