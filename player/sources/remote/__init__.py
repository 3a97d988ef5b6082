"""Video that has to be waited for: addresses, HLS and pipes. FFmpeg itself fetches nothing."""
