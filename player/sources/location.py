"""Where a video's bytes are: in a local file, or somewhere that has to be waited for."""

from abc import ABC, abstractmethod
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from av.codec.hwaccel import HWAccel
    from av.container import InputContainer


class Remote(ABC):
    """An address or a pipe. Picture, sound and subtitles each open it, and share what is fetched.

    Its `str` is safe to show and to store. The source that it is given to closes it.
    """

    name: str
    one_way: bool
    """Its end is out of reach, so it cannot be measured, and is read in order."""

    @abstractmethod
    def open_container(self, hardware: "HWAccel | None") -> "InputContainer":
        """A view of its own, from the start."""

    @property
    @abstractmethod
    def waited_seconds(self) -> float:
        """How long a reader has now been waiting for data."""

    @abstractmethod
    def interrupt(self) -> None:
        """From any thread: until `resume`, a read that would wait raises `Interrupted`."""

    @abstractmethod
    def resume(self) -> None: ...

    @abstractmethod
    def close(self) -> None: ...


class Interrupted(Exception):
    """A wait for data was given up, because nobody wants it any more."""


Location = Path | Remote
