"""How much an import may hold. Each limit is above the national files' sizes."""

MAX_FILE_BYTES = 500_000_000
MAX_UNPACKED_BYTES = 2_000_000_000
MAX_TABLES = 200
MAX_ROWS = 20_000_000
MAX_COLUMNS = 500
MAX_CELL_CHARACTERS = 10_000
MAX_ROW_CHARACTERS = 1_000_000

TOO_MANY_ROWS = f"A table can have at most {MAX_ROWS:,} rows."
TOO_MANY_COLUMNS = f"A table can have at most {MAX_COLUMNS} columns."
TOO_MANY_TABLES = f"An import can have at most {MAX_TABLES} files and sheets."
TOO_LONG_A_CELL = f"A cell can hold at most {MAX_CELL_CHARACTERS:,} characters."
TOO_MUCH_UNPACKED = (
    f"Zip files and workbooks can unpack to at most {MAX_UNPACKED_BYTES // 10**9} GB."
)


class Unreadable(Exception):
    def __init__(self, message: str, row: int | None = None) -> None:
        super().__init__(message)
        self.row = row


class NotRecognised(Unreadable):
    """A table whose columns someone could match by hand."""
