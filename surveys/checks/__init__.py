"""One set of errors and warnings for the form, the API and imports."""

from surveys.checks.catches import check_catches, check_counts
from surveys.checks.history import check_history
from surveys.checks.sites import check_site
from surveys.checks.surveys import check_conditions, check_survey

__all__ = [
    "check_catches",
    "check_conditions",
    "check_counts",
    "check_history",
    "check_site",
    "check_survey",
]
