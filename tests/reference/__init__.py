"""Plain float64 references of the GPU effects, written from the equations."""
