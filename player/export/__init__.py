"""Writing pictures, sequences and video."""
