"""HLS streams as ffmpeg writes them, with numbered pictures and a beep at a known time."""

import re
import subprocess

import numpy as np

from hdrplay.audio.messages import SAMPLE_RATE
from tests.support.clips import write_numbered_clip
from tests.support.programs import require_peer

BEEP_SECONDS = 1.25
FMP4 = "-hls_segment_type fmp4"
_films = {}


def ffmpeg(folder, *words):
    require_peer("ffmpeg")
    command = ["ffmpeg", "-v", "error", "-y", *(w for text in words for w in text.split("|"))]
    subprocess.run(command, cwd=folder, check=True)


def write_film(folder, b_frames=2, size=(96, 64), sample_rate=48000):
    """Two seconds at 24 fps in `whole.mp4`, with a quiet tone that is loud from `BEEP_SECONDS`."""
    path, key = folder / "whole.mp4", (b_frames, size, sample_rate)
    if key not in _films:
        options = {"g": "12", "sc_threshold": "0", "bf": str(b_frames)}
        write_numbered_clip(folder / "mute.mp4", 48, size=size, options=options)
        tone = f"aevalsrc='sin(2*PI*440*t)*if(gte(t,{BEEP_SECONDS}),0.5,0.1)':d=2:s={sample_rate}"
        ffmpeg(folder, f"-i|mute.mp4|-f|lavfi|-i|{tone}|-c:v|copy|-ac|2|whole.mp4")
        _films[key] = path.read_bytes()
    path.write_bytes(_films[key])


def segment(folder, options="", name="a", **film):
    """Four segments of half a second, and the path of their playlist. "~" is a space in a word."""
    write_film(folder, **film)
    (folder / "key").write_bytes(bytes(range(16)))
    (folder / "key.txt").write_text("key\nkey\n")
    words = f"-i whole.mp4 {options} -c:v copy -c:a copy -hls_time 0.5 -hls_list_size 0".split()
    ffmpeg(folder, *(word.replace("~", " ") for word in words), f"{name}.m3u8")
    if master := re.search(r"-master_pl_name (\S+)", options):
        _list_variant(folder / master[1], f"{name.replace('%v', '0')}.m3u8")
    return folder / f"{name}.m3u8"


def _list_variant(master, variant):
    """ffmpeg 7.1 leaves a variant out if no segment is longer than half a second."""
    text = master.read_text()
    if variant not in text.split():
        groups = dict(re.findall(r'TYPE=(\w+),GROUP-ID=("\w+")', text))
        links = "".join(f",{kind}={group}" for kind, group in groups.items())
        master.write_text(f"{text}#EXT-X-STREAM-INF:BANDWIDTH=200000{links}\n{variant}\n")


def entries(path):
    """The part of a media playlist that lists its segments."""
    lines = path.read_text().splitlines(keepends=True)
    return "".join(x for x in lines if x.startswith(("#EXTINF", "#EXT-X-MAP")) or x[0] != "#")


def write_playlist(path, *periods):
    body = "#EXT-X-DISCONTINUITY\n".join(periods)
    path.write_text(f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n{body}#EXT-X-ENDLIST\n")
    return path


def write_master(folder, video="video.m3u8", **renditions):
    """`main.m3u8`. Each keyword names a rendition; those that begin with "text" are subtitles."""
    tags = "".join(
        f'#EXT-X-MEDIA:TYPE={"SUBTITLES" if name.startswith("text") else "AUDIO"},GROUP-ID="g",'
        f'NAME="{name}",URI="{uri}"\n'
        for name, uri in renditions.items()
    )
    variant = f'#EXT-X-STREAM-INF:BANDWIDTH=1,AUDIO="g",SUBTITLES="g"\n{video}\n'
    (folder / "main.m3u8").write_text(f"#EXTM3U\n{tags}{variant}")
    return folder / "main.m3u8"


def beep_times(samples):
    """When each loud stretch begins, in seconds."""
    loud = np.flatnonzero(np.abs(samples) > 0.2)
    return list(loud[np.diff(loud, prepend=-SAMPLE_RATE) > SAMPLE_RATE / 4] / SAMPLE_RATE)
