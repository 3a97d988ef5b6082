"""What operators know of a frame: its light, the meter, the pyramid and their own past."""
