"""Writing pictures, sequences and video.

- A whole source: `convert.convert(source, job.Job(...))`.
- One picture, such as a screenshot: `picture_files.save_picture(temporary, ".png", rgb, Tags(),
  absolute=False)` inside `atomic_output`. With ".exr" and `absolute=True` it takes cd/m².
- A recording: `with video.write_video(path, VideoSpec(..., live=True), overwrite=False) as video`,
  then `video.write(gpu, texture, pts_seconds, duration_seconds)` for each sRGB picture, such as
  `Renderer.render(settings, size, dtype="nu2")` gives.
"""
