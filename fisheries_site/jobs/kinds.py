"""The kinds of job, which higher layers register."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from django.utils.module_loading import import_string

from fisheries_site.accounts.models import User
from fisheries_site.jobs.models import Job

Progress = Callable[[float, str], None]  # the fraction done, and what is happening


@dataclass(frozen=True)
class Outcome:
    succeeded: bool
    message: str
    report: dict[str, Any]
    keeps_files: bool = True  # for a while, so that the job can be run again


@dataclass(frozen=True)
class Kind:
    """`work` names a function that must be safe to run again after being cut short."""

    work: str
    report_url_name: str
    can_cancel: bool = False  # only where stopping leaves nothing half done
    queue: str | None = None  # its own, if it is so long that it would hold others up

    def run(self, job: Job, actor: User, progress: Progress) -> Outcome:
        return import_string(self.work)(job, actor, progress)


KINDS: dict[str, Kind] = {}
