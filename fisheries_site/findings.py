"""What checks report, in one shape for forms, the API and imports."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Finding:
    """An error refuses a write. A warning is stored with it."""

    code: str
    field: str
    message: str
    is_error: bool = True

    @property
    def fingerprint(self) -> str:
        """A warning quotes the values that it doubts, so this changes when they do."""
        return hashlib.sha256(f"{self.code} {self.message}".encode()).hexdigest()[:16]


def warning(code: str, field: str, message: str) -> Finding:
    return Finding(code, field, message, is_error=False)


class Refused(Exception):
    """A write that was not made, with every reason."""

    def __init__(self, *findings: Finding) -> None:
        super().__init__(" ".join(finding.message for finding in findings))
        self.findings = findings


def refuse_errors(findings: Iterable[Finding]) -> None:
    if errors := [finding for finding in findings if finding.is_error]:
        raise Refused(*errors)
