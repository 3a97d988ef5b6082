"""Reading subtitles and turning them into pictures."""
