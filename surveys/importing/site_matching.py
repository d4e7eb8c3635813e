"""Matching the sites that files name to stored regions, rivers and sites."""

from collections import defaultdict
from typing import Any

from fisheries_site.accounts.access import can
from fisheries_site.accounts.models import Region
from fisheries_site.accounts.roles import Action
from fisheries_site.accounts.services import create_region
from fisheries_site.jobs.models import Job
from surveys.checks import check_site
from surveys.checks.values import check_text
from surveys.importing.entries import Reading, SiteEntry
from surveys.models import Revision, River, Site
from surveys.services.sites import place_on_grid, site_content, store_sites
from surveys.words import name_key

UNASSIGNED = "Unassigned"
POSITION = ("grid_reference", "latitude", "longitude")


class SitePlan:
    """The site that each entry stands for. Nothing is written until `store`."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.actor, self.report = reading, reading.actor, reading.report
        self.regions = {name_key(region.name): region for region in Region.objects.all()}
        self.rivers: dict[tuple[str, str | int | None], River] = {}
        for river in River.objects.select_related("region").order_by("pk"):
            self._list_river(river)
        self.by_source_id: dict[int | None, Site] = {}
        self.by_name: dict[tuple[str, ...], list[Site]] = defaultdict(list)
        for site in Site.objects.select_related("region", "river"):
            self.by_source_id[site.source_id] = site
            self.by_name[_identity_of(site)].append(site)
        self.by_former_name = {}
        for content, site in _former_selves(self.by_name):
            self.by_former_name[_identity(content["region"], content["river"], content["name"])] = (
                site
            )
            self.by_source_id.setdefault(content["source_id"], site)
        self.sites: dict[SiteEntry, Site] = {}
        self.before: dict[int, dict[str, Any] | None] = {}  # by id(): a new site has no key yet
        self.namesakes: dict[str, list[Site]] | None = None
        for entry in reading.sites.values():
            self._plan(entry)
        self._warn_of_namesakes()
        self.entries_of: dict[int, list[SiteEntry]] = defaultdict(list)
        for entry, site in self.sites.items():
            self.entries_of[id(site)].append(entry)
        for entries in self.entries_of.values():
            entries[0].failed = any(entry.failed for entry in entries)
        self.to_store: list[Site] = []

    def same_sites(self) -> dict[int, int]:
        """From the number of each entry that is another name for a site, to that of its first."""
        return {e.number: first.number for first, *rest in self.entries_of.values() for e in rest}

    def settle(self) -> None:
        """Once the surveys are checked. A site is not stored for the sake of refused ones."""
        for identity, entries in self.entries_of.items():
            site = self.sites[entries[0]]
            if entries[0].failed or not any(entry.is_wanted for entry in entries):
                self.report.sites["refused"] += entries[0].failed
            elif self.before[identity] == site_content(site):
                self.report.sites["unchanged"] += 1
            else:
                self.report.sites["changed" if site.pk else "new"] += 1
                self.to_store.append(site)

    def store(self, job: Job | None) -> None:
        for site in self.to_store:
            if (region := site.region).pk is None:
                made = create_region(actor=self.actor, name=region.name, simulated=region.simulated)
                region.pk = made.pk
                region.refresh_from_db()
                self.report.new_regions.append(made.pk)
            if site.river and site.river.pk is None:
                site.river.save()
        for start in range(0, len(self.to_store), 500):
            batch = self.to_store[start : start + 500]
            store_sites(actor=self.actor, sites=batch, change=Revision.Change.IMPORTED, job=job)

    def _refuse(self, entry: SiteEntry, name: str, message: str, code: str) -> None:
        entry.failed = True
        self.report.error(entry.place_of(name), message, str(entry.values.get(name, "")), code)

    def _plan(self, entry: SiteEntry) -> None:
        site = self._find(entry) or Site(source_id=entry.source_id)
        if site.pk and not can(self.actor, Action.EDIT, site.region.pk):
            self._refuse(entry, "source_id", "This site is outside your regions.", "forbidden")
            site = Site(source_id=entry.source_id)
        # Two entries can be one site: NFPD knows it by its id, and a sheet by its name.
        is_known = site.pk is not None or id(site) in self.before
        if is_known:
            self.by_name[_identity_of(site)].remove(site)
        self.before.setdefault(id(site), site_content(site) if is_known else None)
        if not is_known or (entry.source_id and not site.edited_here):
            self._move(site, entry)
        self._fill(site, entry)
        if not is_known:
            site.edited_here = entry.values.get("edited_here", False)
        findings = [*check_site(site), *check_text("river", site.river_name, 200)]
        findings += check_text("region", site.region.name, 200)
        for finding in findings:
            self._refuse(entry, finding.field, finding.message, finding.code)
        if not findings:
            place_on_grid(site)
        self.sites[entry] = site
        self.by_name[_identity_of(site)].append(site)

    def _find(self, entry: SiteEntry) -> Site | None:
        if entry.source_id:
            return self.by_source_id.get(entry.source_id)
        values = entry.values
        if entry.unstated and (only := self._only_site_so_named(entry)):
            return only
        region = self._region(values.get("region") or self.reading.default_region, entry)
        if not self._may_use(region):
            return None
        identity = _identity(region.name, values.get("river", ""), values.get("name", ""))
        found = self.by_name[identity]
        renamed = self.by_former_name.get(identity)
        if not found and renamed and can(self.actor, Action.EDIT, renamed.region.pk):
            message = f"This is read as {_described(renamed)}, which used to have this name."
            self.report.warn(entry.place_of("name"), message, code="renamed_site")
            return renamed
        if len(found) > 1:
            found = [s for s in found if s.grid_reference == values.get("grid_reference")] or found
        if len(found) > 1:
            message = f"{len(found)} sites have this name. Add the grid reference of the right one."
            self._refuse(entry, "name", message, "several_sites")
        return found[0] if found else None

    def _only_site_so_named(self, entry: SiteEntry) -> Site | None:
        """A sheet of fish often names its site with no river or region."""
        if self.namesakes is None:
            self.namesakes = defaultdict(list)
            for (_, _, name), sites in self.by_name.items():
                self.namesakes[name] += sites
        default = self.reading.default_region
        region = entry.values.get("region") or (default if default != UNASSIGNED else "")
        found = [
            site
            for site in self.namesakes[name_key(entry.values["name"])]
            if self._may_use(site.region)
            and not site.region.simulated
            and name_key(region) in ("", name_key(site.region.name))
            and (
                "river" in entry.unstated
                or name_key(entry.values.get("river", "")) == name_key(site.river_name)
            )
        ]
        if len(found) > 1:
            message = f"{len(found)} sites have this name. Add the columns region and river."
            self._refuse(entry, "name", message, "several_sites")
        return found[0] if found else None

    def _may_use(self, region: Region) -> bool:
        return can(self.actor, Action.EDIT if region.pk else Action.ADMINISTER, region.pk)

    def _warn_of_namesakes(self) -> None:
        """A sheet that leaves out a region or a river may mean a site that is already known."""
        named: dict[str, list[Site]] = defaultdict(list)
        for (_, _, name), sites in self.by_name.items():
            named[name] += [site for site in sites if can(self.actor, Action.EDIT, site.region.pk)]
        for entry, site in self.sites.items():
            if site.pk is None and not entry.source_id and site.name:
                others = (other for other in named[name_key(site.name)] if other is not site)
                if other := next((other for other in others if _could_be(site, other)), None):
                    message = f"This adds a site. Is it the same one as {_described(other)}?"
                    self.report.warn(entry.place_of("name"), message, site.name, "namesake")

    def _move(self, site: Site, entry: SiteEntry) -> None:
        """Set the region and river. A file that names neither leaves a stored site where it is."""
        values = entry.values
        if "region" in values or not site.pk or site.region.name == UNASSIGNED:
            site.region = self._region(values.get("region") or self.reading.default_region, entry)
        if "river" in values:
            site.river = self._river(site, values["river"], values.get("river_source_id"))
        elif site.river:
            site.river = self._river(site, site.river.name, site.river.source_id)

    def _region(self, name: str, entry: SiteEntry) -> Region:
        is_simulated = entry.values.get("simulated", False)
        region = self.regions.setdefault(name_key(name), Region(name=name, simulated=is_simulated))
        if region.simulated and not is_simulated:
            message = f"{region} is simulated, so real surveys cannot be imported into it."
        elif is_simulated and not region.simulated:
            message = f"{region} is real, so simulated surveys cannot be imported into it."
        elif region.pk is None and not can(self.actor, Action.ADMINISTER):
            message = f"There is no region called {name}. An administrator can add it."
        elif not can(self.actor, Action.EDIT, region.pk):
            message = f"{region} is outside your regions."
        else:
            return region
        self._refuse(entry, "region", message, "region_cannot_be_used")
        return region

    def _river(self, site: Site, name: str, source_id: int | None) -> River:
        """NFPD's rivers match by id, since a region can have two of one name."""
        wanted = (site.region.name, source_id or name_key(name))
        if wanted not in self.rivers:
            self._list_river(River(region=site.region, name=name, source_id=source_id))
        return self.rivers[wanted]

    def _list_river(self, river: River) -> None:
        for name in (river.source_id, name_key(river.name)):
            self.rivers.setdefault((river.region.name, name), river)

    def _fill(self, site: Site, entry: SiteEntry) -> None:
        values = {name: entry.values[name] for name in Site.OBSERVED if name in entry.values}
        if site.name and not entry.source_id:
            values.pop("name", None)  # it matched, at most with other capitals
        held = {name: getattr(site, name) for name in Site.OBSERVED}
        held = {name: value for name, value in held.items() if value not in (None, "")}
        differing = [name for name in values if held.get(name, values[name]) != values[name]]
        for name in differing:
            if site.edited_here:
                message = (
                    f"{site} was edited here, so it keeps {held[name]}, not {values.pop(name)}."
                )
            else:
                message = f"This changes {site} from {held[name]} to {values[name]}."
            code = "edited_here" if site.edited_here else "site_changed"
            self.report.warn(entry.place_of(name), message, str(entry.values[name]), code)
        hints = {name: value for name, value in entry.hints.items() if name not in held}
        if "latitude" in held:
            hints.pop("grid_reference", None)
        if any(name in values and values[name] != held.get(name) for name in POSITION):
            if site.edited_here and "latitude" in held:
                values = {name: value for name, value in values.items() if name not in POSITION}
            else:
                site.grid_reference, site.latitude, site.longitude = "", None, None
        for name, value in (hints | values).items():
            setattr(site, name, value)
        site.source_details = site.source_details | entry.details


def _described(site: Site) -> str:
    return ", ".join(filter(None, [str(site), site.river_name, site.region.name]))


def _could_be(one: Site, other: Site) -> bool:
    regions = {one.region.name, other.region.name} - {UNASSIGNED}
    rivers = {name_key(one.river_name), name_key(other.river_name)} - {""}
    return len(regions) < 2 and len(rivers) < 2


def _former_selves(stored: dict[tuple[str, ...], list[Site]]) -> list[tuple[Any, Site]]:
    """The files that a site came from still know it by its old name, or a merged site's id."""
    sites = {site.pk: site for namesakes in stored.values() for site in namesakes}
    revisions = Revision.objects.filter(
        subject=Revision.Subject.SITE, subject_id__in=Site.objects.filter(edited_here=True)
    )
    rows = revisions.values_list("subject_id", "content")
    return [(content, sites[pk]) for pk, content in rows if pk in sites]


def _identity(*names: str) -> tuple[str, ...]:
    return tuple(map(name_key, names))


def _identity_of(site: Site) -> tuple[str, ...]:
    return _identity(site.region.name, site.river_name, site.name)
