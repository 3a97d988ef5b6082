"""The user's options for reading a source, which override the file's own tags."""

import math
from dataclasses import dataclass, replace

from ..color.log_curves import LOG_CURVES, log_curve
from ..color.primaries import PRIMARIES
from ..core.encoding import REFERENCE_WHITE_NITS, Curve, Matrix, Transfer
from ..core.errors import UsageError, unknown_name
from ..core.frame import CHANNELS, DataRange, Light, RawFrame
from .data_passes import as_data

TRANSFERS = (*Transfer, *LOG_CURVES)
RANGES = ("limited", "full")
MATRICES = tuple(matrix.value for matrix in Matrix if matrix is not Matrix.RGB)

_NAMES = {"transfer": TRANSFERS, "primaries": PRIMARIES, "range": RANGES, "matrix": MATRICES}
_ALIASES = {
    "transfer": {
        "sdr": "srgb",
        "bt709": "srgb",
        "bt1886": "srgb",
        "smpte2084": "pq",
        "arib-std-b67": "hlg",
    },
    "primaries": {
        "srgb": "bt709",
        "rec709": "bt709",
        "rec2020": "bt2020",
        "p3-d65": "p3",
        "display-p3": "p3",
        "smpte170m": "bt601-525",
        "bt470bg": "bt601-625",
        "acescg": "aces-ap1",
    },
    "matrix": {
        "rec601": "bt601",
        "smpte170m": "bt601",
        "bt470bg": "bt601",
        "rec709": "bt709",
        "rec2020": "bt2020",
        "bt2020nc": "bt2020",
        "bt2020-ncl": "bt2020",
        "bt2020c": "bt2020-cl",
        "ycocg": "ycgco",
    },
    "range": {"tv": "limited", "pc": "full"},
}


@dataclass(frozen=True, kw_only=True)
class SourceOptions:
    """The options for opening a source. None leaves a value to the file."""

    nits_per_unit: float | None = None
    fps: float | None = None
    transfer: str | None = None
    primaries: str | None = None
    range: str | None = None
    matrix: str | None = None
    layer: str | None = None
    channel: str | None = None
    """R, G, B or A, or the full name of one in an EXR."""
    data: bool | None = None
    """The picture holds numbers and not light. None leaves it to the file."""
    data_range: DataRange | None = None
    video_track: int | None = None
    """A number from 1."""
    audio_tracks: tuple[int | str, ...] = ()
    """Numbers from 1, or languages."""
    programme: int | str | None = None
    """A programme's number in the broadcast, or its name."""
    response: Curve | None = None
    """A camera profile's curve, in place of the transfer function."""
    response_is_absolute: bool = False
    """The `response` curve gives cd/m²."""
    deinterlace: bool | None = None
    """None goes by each frame's flag."""
    hardware_decoding: bool = False
    want_depth: bool = False
    want_alpha: bool = False
    """Read alpha even where the colours do not need it."""
    interactive: bool = False
    """Someone is watching: warn of damage soon after it, and wait for a file that is growing."""
    strict: bool = False
    """Damage gets no warning, since the caller refuses it by the source's `losses`."""
    quiet: bool = False
    """Log no warnings, as for a clip that is open a second time and has given them already."""
    describe_only: bool = False
    """No pixel will be looked at, so a reader may leave costly ones black."""

    def __post_init__(self) -> None:
        for name in ("nits_per_unit", "fps"):
            number = getattr(self, name)
            if number is not None and not (math.isfinite(number) and number > 0):
                raise UsageError(f"{name} must be a number above 0, not {number}")
        if any(isinstance(n, int) and n < 1 for n in (self.video_track, *self.audio_tracks)):
            raise UsageError("tracks are numbered from 1, as 'hdrplay info' lists them")
        if self.channel is not None and self.channel.upper() in CHANNELS:
            object.__setattr__(self, "channel", self.channel.upper())
        if (span := self.data_range) and not -math.inf < span.low < span.high < math.inf:
            raise UsageError(f"a data range rises from one number to another, unlike {span}")
        for name, known in _NAMES.items():
            if (given := getattr(self, name)) is not None:
                word = given.strip().lower().replace(".", "")
                word = _ALIASES[name].get(word, word)
                if word not in known:
                    raise unknown_name(name, given, known)
                object.__setattr__(self, name, word)

    def apply(self, frame: RawFrame) -> RawFrame:
        """`frame` with the colour, data and channel options. Sources apply `fps` and `layer`."""
        frame = self.recolor(frame)
        if self.data or (self.data is None and self.data_range):
            frame = as_data(frame, self.data_range)
        if self.channel is None:
            return frame
        if self.channel not in CHANNELS:
            raise unknown_name("channel", self.channel, CHANNELS)
        if self.channel == "A" and not frame.has_alpha:
            raise UsageError("there is no alpha; choose the channel R, G or B")
        return replace(frame, channel=self.channel)

    def recolor(self, frame: RawFrame) -> RawFrame:
        """`frame` with its colour and scale overridden."""
        if self.range is not None:
            frame = replace(
                frame, encoding=replace(frame.encoding, full_range=self.range == "full")
            )
        if self.response is not None:
            if any(plane.dtype.kind == "f" for plane in frame.planes):
                raise UsageError("this source holds light already; leave out --profile")
            frame = _with_transfer(frame, self.response, absolute=self.response_is_absolute)
        elif self.transfer in LOG_CURVES:
            curve = log_curve(self.transfer, full_range=frame.encoding.full_range)
            frame = _with_transfer(frame, curve)
        elif self.transfer is not None and self.transfer != frame.encoding.transfer:
            frame = _with_transfer(frame, Transfer(self.transfer))
        encoding = frame.encoding
        if self.matrix is not None and encoding.matrix is not Matrix.RGB:
            encoding = replace(encoding, matrix=Matrix(self.matrix))
        if self.primaries is not None:
            encoding = replace(encoding, primaries=PRIMARIES[self.primaries])
        if self.nits_per_unit is not None and encoding.transfer not in (Transfer.PQ, Transfer.HLG):
            encoding = replace(encoding, nits_per_unit=self.nits_per_unit)
            frame = replace(frame, calibrated=True, peak_nits=None)
        return frame if encoding is frame.encoding else replace(frame, encoding=encoding)


def light_of(transfer: Transfer | Curve) -> Light:
    """The kind of light that a transfer function implies."""
    if transfer in (Transfer.PQ, Transfer.HLG):
        return Light.GRADED
    return Light.SDR if transfer is Transfer.SRGB else Light.SCENE


def _with_transfer(
    frame: RawFrame, transfer: Transfer | Curve, *, absolute: bool = False
) -> RawFrame:
    light = light_of(transfer)
    scale = 1.0 if absolute else REFERENCE_WHITE_NITS
    return replace(
        frame,
        encoding=replace(frame.encoding, transfer=transfer, nits_per_unit=scale),
        light=light,
        calibrated=absolute or light is Light.GRADED,
        peak_nits=None,
    )
