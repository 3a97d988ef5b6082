"""Colour maths: primaries, YCbCr matrices and transfer functions."""
