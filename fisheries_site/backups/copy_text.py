"""Between the values that SQLite holds and lines of PostgreSQL's COPY text format."""

import re
from collections.abc import Callable, Iterable, Iterator
from datetime import UTC, datetime
from typing import Any, NamedTuple

NULL = r"\N"
ESCAPED = re.compile(r"\\(.)")
CONTROLS = {"b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}


class Codec(NamedTuple):
    write: Callable[[Any], str]
    read: Callable[[str], Any]


def _escape(text: str) -> str:
    return text.replace("\\", r"\\").replace("\n", r"\n").replace("\r", r"\r").replace("\t", r"\t")


def _unescape(text: str) -> str:
    return ESCAPED.sub(lambda match: CONTROLS.get(match[1], match[1]), text)


def _moment(text: str) -> str:
    """Spelt as Django spells it, since SQLite compares times as text."""
    return str(datetime.fromisoformat(text).astimezone(UTC).replace(tzinfo=None))


TEXT = Codec(_escape, _unescape)
CODECS = {
    "BinaryField": Codec(lambda blob: r"\\x" + blob.hex(), lambda text: bytes.fromhex(text[3:])),
    "BooleanField": Codec(lambda flag: "t" if flag else "f", lambda text: text == "t"),
    "DateTimeField": Codec(lambda text: f"{text}+00", _moment),
    "DecimalField": Codec(str, str),
    "FloatField": Codec(repr, float),
    "UUIDField": Codec(str, lambda text: text.replace("-", "")),
    # JSON stays as text, which keeps its null apart from SQL's.
    **dict.fromkeys(("CharField", "TextField", "SlugField", "JSONField", "DateField"), TEXT),
    "GenericIPAddressField": TEXT,
}


def _codec(field_type: str) -> Codec:
    is_whole = field_type.endswith(("IntegerField", "AutoField"))
    return Codec(str, int) if is_whole else CODECS[field_type]


def as_lines(types: Iterable[str], rows: Iterable[Any]) -> Iterator[bytes]:
    writers = [_codec(name).write for name in types]
    for row in rows:
        cells = [NULL if v is None else write(v) for write, v in zip(writers, row, strict=True)]
        yield ("\t".join(cells) + "\n").encode()


def as_rows(types: Iterable[str], lines: Iterable[bytes]) -> Iterator[list[Any]]:
    readers = [_codec(name).read for name in types]
    for line in lines:
        cells = line[:-1].decode().split("\t")
        yield [None if c == NULL else read(c) for read, c in zip(readers, cells, strict=True)]
