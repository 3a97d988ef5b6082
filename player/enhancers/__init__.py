"""Contrast enhancers, which run after any operator."""
