"""The colour tags that picture formats share, as a transfer function and primaries."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ...color.code_points import PRIMARIES_BY_CODE, TRANSFERS_BY_CODE, UNSPECIFIED
from ...color.icc import CURVE_SIGNALS, IccProfile, parse_profile
from ...color.primaries import BT2020, PRIMARIES
from ...color.transfer import srgb_to_linear
from ...core.encoding import BT709, Curve, Primaries, Transfer
from ..source import Facts
from .picture import Damage, Picture

_GAMMAS_BY_CODE = {4: 2.2, 5: 2.8, 17: 2.6}
# Profiles from before the cicp tag can say PQ or HLG only in their names.
_HDR_NAME = re.compile(r"(?<![a-z])(?:(pq|st ?2084)|hlg)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class StillColor:
    transfer: Transfer | Curve = Transfer.SRGB
    primaries: Primaries = BT709
    facts: Facts = field(default_factory=dict)
    assumptions: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    damage: tuple[Damage, ...] = ()

    @property
    def is_hdr(self) -> bool:
        return self.transfer in (Transfer.PQ, Transfer.HLG)

    def tag(self, picture: Picture) -> Picture:
        return replace(
            picture,
            encoding=replace(picture.encoding, transfer=self.transfer, primaries=self.primaries),
            facts=picture.facts | self.facts,
            assumptions=picture.assumptions + self.assumptions,
            warnings=picture.warnings + self.warnings,
            damage=picture.damage + self.damage,
        )


UNTAGGED = StillColor(assumptions=("The file names no colour space, so sRGB is assumed.",))


@lru_cache(maxsize=4)
def power_curve(gamma: float) -> Transfer | Curve:
    return _simplest(np.repeat(CURVE_SIGNALS[:, None] ** gamma, 3, axis=1))


def _simplest(curves: NDArray[np.float64]) -> Transfer | Curve:
    """A named function where the table is one to within the rounding of common profiles."""
    for transfer, linear in (
        (Transfer.SRGB, srgb_to_linear(CURVE_SIGNALS)),
        (Transfer.LINEAR, CURVE_SIGNALS),
    ):
        if np.allclose(curves, linear[:, None], rtol=0.004, atol=2e-4):
            return transfer
    return Curve(curves.astype(np.float32))


def from_code_points(primaries_code: int, transfer_code: int) -> StillColor:
    """The colour that ITU-T H.273 codes name, as in PNG's cICP chunk and HEIF's nclx box."""
    if primaries_code == transfer_code == UNSPECIFIED:
        return UNTAGGED
    assumptions = []
    transfer: Transfer | Curve = TRANSFERS_BY_CODE.get(transfer_code, Transfer.SRGB)
    if transfer_code in _GAMMAS_BY_CODE:
        transfer = power_curve(_GAMMAS_BY_CODE[transfer_code])
    elif transfer_code not in TRANSFERS_BY_CODE:
        assumptions.append("The file names no known transfer function, so sRGB's is assumed.")
    primaries = PRIMARIES_BY_CODE.get(primaries_code)
    if primaries is None:
        primaries, name = (BT2020, "BT.2020") if StillColor(transfer).is_hdr else (BT709, "Rec.709")
        assumptions.append(f"The file names no known primaries, so {name} is assumed.")
    return StillColor(transfer, primaries, assumptions=tuple(assumptions))


@lru_cache(maxsize=4)
def from_profile(data: bytes, fallback: Transfer = Transfer.SRGB) -> StillColor:
    """An ICC profile's colour. Cached, so that a sequence's frames share one curve's texture."""
    try:
        profile = parse_profile(data)
    except ValueError:
        damage = Damage("the ICC profile is damaged", "colours may be wrong")
        return StillColor(fallback, damage=(damage,))
    color = _described_by(profile) or StillColor(
        fallback, warnings=("the ICC profile has no matrix and curves, so it is ignored",)
    )
    return replace(color, facts={"icc_profile": profile.description[:100]})


def _described_by(profile: IccProfile) -> StillColor | None:
    if profile.code_points and profile.code_points[1] in TRANSFERS_BY_CODE:
        coded = from_code_points(*profile.code_points)
        if coded.is_hdr or profile.curves is None:
            return coded
    if match := _HDR_NAME.search(profile.description):
        stated = PRIMARIES["p3"] if "P3" in profile.description else BT2020
        return StillColor(Transfer.PQ if match[1] else Transfer.HLG, profile.primaries or stated)
    if profile.curves is None or profile.primaries is None:
        return None
    return StillColor(_simplest(profile.curves), profile.primaries)
