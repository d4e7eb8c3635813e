"""Tables as CSV, Excel and zip files, which are written as they are sent."""

import csv
import io
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from django.http import StreamingHttpResponse

from fisheries_site.cell_text import escape

Rows = Iterable[Sequence[object]]

CHUNK_BYTES = 64_000
CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "geojson": "application/geo+json",
    "zip": "application/zip",
}


def plain(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return int(value) if isinstance(value, float) and value.is_integer() else value


def csv_lines(rows: Rows) -> Iterator[str]:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    line = io.StringIO()
    writer = csv.writer(line)
    for row in rows:
        writer.writerow([escape(v) if isinstance(v, str) else plain(v) for v in row])
        yield line.getvalue()
        line.seek(0)
        line.truncate()


def csv_bytes(rows: Rows) -> Iterator[bytes]:
    # Without the byte-order mark, Excel garbles Welsh and Gaelic names.
    return in_chunks(chain(["\ufeff"], csv_lines(rows)))


def in_chunks(texts: Iterable[str]) -> Iterator[bytes]:
    chunk = bytearray()
    for text in texts:
        chunk += text.encode(errors="replace")
        if len(chunk) >= CHUNK_BYTES:
            yield bytes(chunk)
            chunk.clear()
    yield bytes(chunk)


class _Pipe:
    """Has no `seek`, so a zip file writes to it strictly in order."""

    def __init__(self) -> None:
        self.waiting = bytearray()

    def write(self, content: bytes) -> int:
        self.waiting += content
        return len(content)

    def flush(self) -> None:
        pass

    def close(self) -> None:
        pass

    def take(self) -> bytes:
        content, self.waiting = bytes(self.waiting), bytearray()
        return content


def zip_bytes(members: Iterable[tuple[str, Iterable[bytes]]]) -> Iterator[bytes]:
    pipe = _Pipe()
    with zipfile.ZipFile(pipe, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, chunks in members:
            with archive.open(name, "w") as member:
                for chunk in chunks:
                    member.write(chunk)
                    if pipe.waiting:
                        yield pipe.take()
    yield pipe.take()


def download(chunks: Iterable[bytes], filename: str) -> StreamingHttpResponse:
    return StreamingHttpResponse(
        chunks,
        content_type=CONTENT_TYPES[filename.rpartition(".")[2]],
        headers={"Content-Disposition": f'attachment; filename="{filename}"'},
    )
