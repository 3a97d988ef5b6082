"""Video from web addresses, HLS playlists and pipes. Python does all the I/O, and FFmpeg none.

`opening` is the way in. A `Download` fills the `cache` from `http` or a `pipe`, and `media`
lets FFmpeg read one such file. `hls` does the same for a stream, whose segments are downloads.
"""
