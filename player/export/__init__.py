"""Writing pictures, sequences and video.

`convert.convert` runs a `job.Job`: it draws each frame of a source and hands it to `pictures` or
to `video`. Beside a video's picture, `carry_over` writes the source's sound, subtitles and tags.
The window's screenshots and recordings use `pictures` and `video` directly.
"""
