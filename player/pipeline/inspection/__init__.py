"""Looking at the true light behind the picture.

All of it works on the `Drawing` that `Renderer.draw` has just returned. Places are shares of the
upright picture, from its top left corner.

- `overlays`: the exploration window, false colour and the checkerboard, drawn on the same `Canvas`.
- `readouts`: the probe, a rectangle's statistics, the histogram, the tone curve and adaptation.
- `stored_values`: a pixel as its file holds it.
- `difference`: two frames subtracted, as a frame.
- `timing`: the time that each stage takes.

Pyramid scales and maps are `Renderer.draw(view=...)`. A wipe is two renderers and `Canvas.clip`.
"""
