"""The three ways of saying what a gain map means: ISO 21496-1, Adobe's XMP and Apple's."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .picture import Damaged, Unsupported, unpack

ISO_NAME = b"urn:iso:std:iso:ts:21496:-1\0"
ADOBE_NAMESPACE = b"http://ns.adobe.com/hdr-gain-map/1.0/"
APPLE_NAME = b"urn:com:apple:photo:2020:aux:hdrgainmap"

MAX_STOPS = 16
_MULTICHANNEL, _USE_BASE_SPACE, _COMMON_DENOMINATOR, _BACKWARD = 0x80, 0x40, 0x08, 0x04

Channels = NDArray[np.float64]
"""One value for all of red, green and blue, or one for each."""


@dataclass(frozen=True, eq=False, kw_only=True)
class IsoGain:
    """HDR + hdr_offset = (SDR + sdr_offset) × 2^stops. Ultra HDR uses the same model."""

    min_stops: Channels
    max_stops: Channels
    gamma: Channels
    sdr_offset: Channels
    hdr_offset: Channels
    headroom_stops: tuple[float, float]
    """The headrooms of the displays that the SDR and the HDR rendition are for."""
    base_is_hdr: bool = False
    in_base_space: bool = True
    """Whether the gains apply in the base's primaries, and not in the alternate's."""

    def __post_init__(self) -> None:
        limits = (
            (self.min_stops, -MAX_STOPS, MAX_STOPS),
            (self.max_stops, -MAX_STOPS, MAX_STOPS),
            (self.gamma, 0.01, 100),
            (self.sdr_offset, -1, 1),
            (self.hdr_offset, -1, 1),
        )
        for values, low, high in limits:
            if values.size not in (1, 3) or not np.all((values >= low) & (values <= high)):
                raise Damaged("its numbers are out of range")
        if not np.isfinite(self.headroom_stops).all():
            raise Damaged("its headroom is out of range")


@dataclass(frozen=True)
class AppleGain:
    """HDR = base × (1 + (headroom − 1) × the map made linear)."""

    headroom: float

    def __post_init__(self) -> None:
        if not 1 <= self.headroom <= 2**MAX_STOPS:
            raise Damaged("its headroom is out of range")


Gain = IsoGain | AppleGain


def parse_iso(data: bytes) -> IsoGain:
    minimum_version, _, flags = unpack(">HHB", data)
    if minimum_version != 0:
        raise Unsupported("a later version of ISO 21496-1", "upgrade hdrplay")
    channels = 3 if flags & _MULTICHANNEL else 1
    kinds = "II" + "iiIii" * channels
    if flags & _COMMON_DENOMINATOR:
        denominator, *numerators = unpack(f">I{kinds}", data, 5)
        denominators = [denominator] * len(kinds)
    else:
        fractions = unpack(">" + "I".join(kinds) + "I", data, 5)
        numerators, denominators = list(fractions[::2]), list(fractions[1::2])
    if 0 in denominators:
        raise Damaged("a denominator is zero")
    numbers = np.array(numerators) / np.array(denominators)
    min_stops, max_stops, gamma, *offsets = numbers[2:].reshape(channels, 5).T
    # Headrooms and offsets are stored as the base's, then the alternate's.
    base_is_hdr = bool(numbers[0] > numbers[1] or flags & _BACKWARD)
    sdr_offset, hdr_offset = offsets[::-1] if base_is_hdr else offsets
    return IsoGain(
        min_stops=min_stops,
        max_stops=max_stops,
        gamma=gamma,
        sdr_offset=sdr_offset,
        hdr_offset=hdr_offset,
        headroom_stops=(float(numbers[:2].min()), float(numbers[:2].max())),
        base_is_hdr=base_is_hdr,
        in_base_space=bool(flags & _USE_BASE_SPACE),
    )


def parse_adobe(xmp: bytes) -> IsoGain:
    def numbers(name: str, *default: float) -> Channels:
        try:
            return np.array([float(word) for word in _xmp_values(xmp, name)] or default)
        except ValueError:
            raise Damaged(f"{name} is not a number") from None

    max_stops = numbers("GainMapMax")
    return IsoGain(
        min_stops=numbers("GainMapMin", 0.0),
        max_stops=max_stops,
        gamma=numbers("Gamma", 1.0),
        sdr_offset=numbers("OffsetSDR", 1 / 64),
        hdr_offset=numbers("OffsetHDR", 1 / 64),
        headroom_stops=(
            max(float(numbers("HDRCapacityMin", 0.0)[0]), 0.0),
            float(numbers("HDRCapacityMax", max_stops.max(initial=0))[0]),
        ),
        base_is_hdr=[word.lower() for word in _xmp_values(xmp, "BaseRenditionIsHDR")] == [b"true"],
    )


def _xmp_values(xmp: bytes, name: str) -> list[bytes]:
    """A property written as an attribute, an element or a list, under any prefix."""
    key = name.encode()
    if match := re.search(rb":%b\s*=\s*[\"']([^\"']*)" % key, xmp):
        return [match[1]]
    if match := re.search(rb":%b>(.{0,2000}?)</[\w-]+:%b>" % (key, key), xmp, re.DOTALL):
        return re.sub(rb"<[^<>]*>", b" ", match[1]).split()
    return []


def parse_apple(xmp: bytes, maker_note: bytes) -> AppleGain:
    """The headroom that newer iPhones state, or else Apple's formula on two maker notes."""
    for word in _xmp_values(xmp, "HDRGainMapHeadroom"):
        try:
            return AppleGain(float(word))
        except ValueError:
            raise Damaged("its headroom is not a number") from None
    notes = _apple_ratios(maker_note)
    if 33 not in notes or 48 not in notes:
        raise Damaged("the maker notes give no headroom")
    gain = max(notes[48], 0)
    if notes[33] < 1:
        stops = 1.8 - 20 * gain if gain <= 0.01 else 1.601 - 0.101 * gain
    else:
        stops = 3 - 70 * gain if gain <= 0.01 else 2.303 - 0.303 * gain
    return AppleGain(2 ** max(stops, 0))


def _apple_ratios(note: bytes) -> dict[int, float]:
    """The signed fractions in a maker note: a TIFF directory after a 14-byte heading."""
    if not note.startswith(b"Apple iOS"):
        return {}
    ratios = {}
    for at in range(unpack(">H", note, 14)[0]):
        tag, kind, _, offset = unpack(">HHII", note, 16 + 12 * at)
        if kind == 10:
            numerator, denominator = unpack(">ii", note, offset)
            if denominator:
                ratios[tag] = numerator / denominator
    return ratios
