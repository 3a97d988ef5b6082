"""Plain float64 twins of the GPU effects, written from the equations."""
