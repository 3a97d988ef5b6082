"""The items of a HEIF file: its pictures and metadata, with their properties and references."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from ...core.iso_boxes import unpack_boxes
from .picture import Damaged, Fields


@dataclass
class HeifItem:
    number: int
    kind: bytes
    properties: list[tuple[bytes, bytes]] = field(default_factory=list)
    """Types and contents, in the order in which they apply."""
    references: dict[bytes, list[int]] = field(default_factory=dict)
    extents: list[memoryview | None] = field(default_factory=list)
    """The runs of its bytes, with None for one that lies past the end of the file."""

    def find(self, kind: bytes, *prefixes: bytes) -> bytes:
        """The content of a property, or nothing."""
        found = (content for name, content in self.properties if name == kind)
        return next((content for content in found if content.startswith(prefixes or b"")), b"")

    def content(self) -> bytes:
        present = [extent for extent in self.extents if extent is not None]
        if not present or len(present) != len(self.extents):
            raise Damaged("pixels are missing")
        if sum(map(len, present)) > max(len(memoryview(extent.obj)) for extent in present):
            raise Damaged("an item is larger than the file")
        return b"".join(present)


class HeifItems:
    """The items that a file's `meta` box lists, by number."""

    def __init__(self, data: bytes, meta: bytes) -> None:
        parts = dict(unpack_boxes(meta, 4))
        self._items = {item.number: item for item in _listed_items(parts.get(b"iinf", b""))}
        self._locate(parts.get(b"iloc", b""), data, parts.get(b"idat", b""))
        self._describe(parts.get(b"iprp", b""))
        if b"iref" in parts:
            self._link(parts[b"iref"])
        primary = Fields(parts.get(b"pitm", b""))
        self.primary = self[primary.number(4 if primary.version_and_flags()[0] else 2)]

    def __getitem__(self, number: int) -> HeifItem:
        if number not in self._items:
            raise Damaged("an item is missing")
        return self._items[number]

    def has(self, kind: bytes) -> bool:
        return any(item.kind == kind for item in self._items.values())

    def referring_to(self, target: HeifItem, kind: bytes) -> list[HeifItem]:
        """The items whose first reference of that kind is to `target`."""
        items = self._items.values()
        return [item for item in items if item.references.get(kind, [])[:1] == [target.number]]

    def inputs(self, item: HeifItem) -> list[HeifItem]:
        """The pictures that a derived one is made from, such as a grid's tiles."""
        return [self[number] for number in item.references.get(b"dimg", [])]

    def _listed_or_spare(self, number: int) -> HeifItem:
        """The item, or a throwaway for a number that the file describes and never lists."""
        return self._items.get(number, HeifItem(number, b""))

    def _locate(self, iloc: bytes, data: bytes, inline_data: bytes) -> None:
        fields = Fields(iloc)
        version, _ = fields.version_and_flags()
        offset_size, length_size = divmod(fields.number(1), 16)
        base_size, index_size = divmod(fields.number(1), 16)
        id_size = 4 if version == 2 else 2
        for _ in range(fields.number(id_size)):
            item = self._listed_or_spare(fields.number(id_size))
            source = memoryview(inline_data if version and fields.number(2) & 15 else data)
            fields.take(2)
            base, count = fields.number(base_size), fields.number(2)
            if count > 1 and not length_size:
                raise Damaged("an item's parts have no lengths")
            for _ in range(count):
                fields.take(index_size if version else 0)
                start = base + fields.number(offset_size)
                end = start + length if (length := fields.number(length_size)) else len(source)
                item.extents.append(source[start:end] if start < end <= len(source) else None)

    def _describe(self, iprp: bytes) -> None:
        properties = list(unpack_boxes(dict(unpack_boxes(iprp)).get(b"ipco", b"")))
        for fields in (Fields(content) for kind, content in unpack_boxes(iprp) if kind == b"ipma"):
            version, flags = fields.version_and_flags()
            index_size, mask = (2, 0x7FFF) if flags & 1 else (1, 0x7F)
            for _ in range(fields.number(4)):
                item = self._listed_or_spare(fields.number(4 if version else 2))
                indices = [fields.number(index_size) & mask for _ in range(fields.number(1))]
                item.properties += [
                    properties[at - 1] for at in indices if 0 < at <= len(properties)
                ]

    def _link(self, iref: bytes) -> None:
        id_size = 4 if Fields(iref).version_and_flags()[0] else 2
        for kind, content in unpack_boxes(iref, 4):
            fields = Fields(content)
            item = self._listed_or_spare(fields.number(id_size))
            item.references[kind] = [fields.number(id_size) for _ in range(fields.number(2))]


def _listed_items(iinf: bytes) -> Iterator[HeifItem]:
    for _, content in unpack_boxes(iinf, 8 if Fields(iinf).version_and_flags()[0] else 6):
        fields = Fields(content)
        number = fields.number(4 if fields.version_and_flags()[0] == 3 else 2)
        fields.take(2)
        yield HeifItem(number, fields.take(4))
