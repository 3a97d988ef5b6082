"""Models of the eye, as plain maths."""
