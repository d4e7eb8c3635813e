"""Counts that every web process shares: in Redis if that is the broker, and otherwise in files."""

import fcntl
import logging
import math
import time
from functools import cache

import redis
from django.conf import settings

PATIENCE_S, REST_S = 0.25, 10

log = logging.getLogger(__name__)
_resting_until: dict[str, float] = {}


def seconds_to_wait(name: str, most: int, period_s: int) -> int:
    """Count one use. Past `most` in this period, give the time until the next, and otherwise 0."""
    url, (period, elapsed_s) = settings.CELERY_BROKER_URL, divmod(time.time(), period_s)
    if time.monotonic() < _resting_until.get(url, 0):
        return 0
    try:
        if url.startswith(("redis://", "rediss://")):
            count = _count_in_redis(url, f"fisheries:count:{name}:{period:.0f}", period_s)
        else:
            count = _count_in_file(name, f"{period:.0f}")
    except (redis.RedisError, OSError) as error:
        # A limit is not worth an outage, nor a wait in every request.
        _resting_until[url] = time.monotonic() + REST_S
        log.warning("Rate limits are off for %s seconds: %s", REST_S, error)
        return 0
    return math.ceil(period_s - elapsed_s) if count > most else 0


@cache
def _client(url: str) -> redis.Redis:
    return redis.Redis.from_url(url, socket_connect_timeout=PATIENCE_S, socket_timeout=PATIENCE_S)


def _count_in_redis(url: str, key: str, period_s: int) -> int:
    with _client(url).pipeline() as steps:
        steps.incr(key)
        steps.expire(key, period_s)
        return int(steps.execute()[0])


def _count_in_file(name: str, period: str) -> int:
    """Django's file cache would lose counts, since it takes no lock to add one."""
    (folder := settings.DATA_DIR / "counters").mkdir(exist_ok=True)
    with (folder / name).open("a+") as file:
        fcntl.flock(file, fcntl.LOCK_EX)
        file.seek(0)
        stored, _, text = file.read().partition(" ")
        count = 1 + (int(text) if stored == period and text.isdecimal() else 0)
        file.truncate(0)
        file.write(f"{period} {count}")
    return count
