"""The clock, the decode thread, sound and subtitles."""
