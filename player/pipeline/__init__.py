"""From a frame's planes to the finished picture."""
