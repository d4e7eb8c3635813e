from collections.abc import Iterator

from fisheries_site.findings import Finding
from surveys import limits
from surveys.checks.values import check_values
from surveys.grid import parse_grid_reference
from surveys.models import Site

POSITION_SLACK_M = 500


def check_site(site: Site) -> list[Finding]:
    findings = list(check_values(site, Site.OBSERVED, limits.SITE))
    if not site.name and site.source_id is None:
        findings.append(Finding("required", "name", "Give the site a name."))
    if not any(finding.field in ("latitude", "longitude") for finding in findings):
        findings += _check_position(site)
    return findings


def _check_position(site: Site) -> Iterator[Finding]:
    if (site.latitude is None) != (site.longitude is None):
        missing = "latitude" if site.latitude is None else "longitude"
        yield Finding("required", missing, "Give both latitude and longitude, or neither.")
    if not site.grid_reference:
        return
    try:
        square = parse_grid_reference(site.grid_reference)
    except ValueError as error:
        yield Finding("bad_grid_reference", "grid_reference", str(error))
        return
    if site.latitude is not None and site.longitude is not None:
        apart_m = square.metres_from(site.latitude, site.longitude)
        if apart_m > 1.5 * square.side_m + POSITION_SLACK_M:
            message = (
                f"The grid reference and the coordinates are {apart_m / 1000:,.1f} km apart. "
                "Correct one, or give only one."
            )
            yield Finding("positions_disagree", "grid_reference", message)
