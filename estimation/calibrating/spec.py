"""What an analyst asks to be fitted."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from django.db.models import TextChoices

from estimation.calibrating.terms import Term, parse_terms
from fisheries_site.findings import Finding
from surveys.models.catches import group_name
from surveys.vocabulary import Method


class Way(TextChoices):
    JOINT = "joint", "Jointly, from all the passes"
    REPORT = "report", "The report’s way: two GLMs"


class Local(TextChoices):
    SPATIAL = "spatial", "The same survey round and habitat type"
    TEMPORAL = "temporal", "The site’s own earlier depletions"
    BOTH = "both", "Both the round and the site"


@dataclass(frozen=True)
class Spec:
    species_ids: list[int]
    age_class: str
    method: str = Method.ELECTRIC.value  # a blank is any
    region_ids: list[int] = field(default_factory=list)
    year_from: int | None = None
    year_to: int | None = None
    efficiency: str = ""
    abundance: str = ""
    way: str = Way.JOINT.value
    separate_first_pass: bool = False
    effects: bool = False  # of site and occasion
    local: str = ""
    timed: bool = False
    search: bool = False

    @property
    def terms(self) -> tuple[list[Term], list[Term]]:
        return parse_terms(self.efficiency), parse_terms(self.abundance)

    @property
    def is_joint(self) -> bool:
        return self.way == Way.JOINT and not self.timed

    def title(self, species_names: list[str]) -> str:
        first, *more = species_names
        species = (
            " and ".join(species_names) if len(more) < 2 else f"{first} and {len(more)} others"
        )
        gear = (self.method or "any gear") + ", timed" * self.timed
        return f"{group_name(species[:120], self.age_class)}, {gear}"

    def faults(self) -> Iterator[Finding]:
        for name in ("efficiency", "abundance"):
            try:
                parse_terms(getattr(self, name))
            except ValueError as error:
                yield Finding("bad_term", name, str(error))
        if (self.year_from or 0) > (self.year_to or 9999):
            yield Finding("out_of_range", "year_to", "The last year is before the first.")
        if self.separate_first_pass and not self.is_joint:
            message = "Only the joint way can give pass 1 its own efficiency."
            yield Finding("needs_joint", "separate_first_pass", message)
        if self.timed and (self.local or self.effects):
            message = "Timed samples have no passes to show how efficiency varies. Clear this."
            yield Finding("not_for_timed", "local" if self.local else "effects", message)
