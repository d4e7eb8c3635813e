import io
import json
from typing import IO, Any

from django.conf import settings
from rest_framework.exceptions import APIException, ParseError
from rest_framework.parsers import JSONParser

MAX_DEPTH, MAX_VALUES = 20, 300_000
TOO_DEEP = f"The JSON is nested too deeply. The limit is {MAX_DEPTH} levels."


class TooLarge(APIException):
    status_code = 413
    default_code = "too_large"

    def __init__(self) -> None:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        super().__init__(f"A request can hold at most {limit // 10**6} MB.")


class LimitedJSONParser(JSONParser):
    def parse(self, stream: IO[Any], *args: Any, **kwargs: Any) -> Any:
        limit = settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        body = stream.read(limit + 1)
        if len(body) > limit:
            raise TooLarge
        try:
            data = super().parse(io.BytesIO(body), *args, **kwargs)
            _refuse_sprawl(data)
            # Half of a surrogate pair could be neither stored nor quoted in a reply.
            json.dumps(data, ensure_ascii=False).encode()
        except RecursionError as error:
            raise ParseError(TOO_DEEP) from error
        except UnicodeEncodeError as error:
            raise ParseError("The JSON holds text that is not valid Unicode.") from error
        return data


def _refuse_sprawl(data: Any) -> None:
    level, count = [data], 0
    for _ in range(MAX_DEPTH):
        holders = [
            v.values() if isinstance(v, dict) else v for v in level if type(v) in (dict, list)
        ]
        if (count := count + sum(map(len, holders))) > MAX_VALUES:
            raise ParseError(f"The JSON can hold at most {MAX_VALUES:,} values.")
        level = [value for holder in holders for value in holder]
    if any(type(value) in (dict, list) for value in level):
        raise ParseError(TOO_DEEP)
