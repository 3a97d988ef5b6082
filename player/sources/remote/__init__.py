"""Video from web addresses, HLS playlists and pipes. Python does all the I/O, and FFmpeg none."""
