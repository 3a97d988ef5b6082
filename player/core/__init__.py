"""Frames, parameter declarations, errors, the clock, threads, and safe text and files."""
