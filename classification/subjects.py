"""What is graded: one age class of a species, or a group of species."""

from dataclasses import dataclass

from classification.models import Scheme, SpeciesGroup
from surveys.models import Species
from surveys.records import Group


@dataclass(frozen=True)
class Subject:
    code: str
    name: str
    scheme: Scheme | None
    species: dict[int, Species]
    fish: Group | None = None
    species_group: SpeciesGroup | None = None

    def __str__(self) -> str:
        return self.name

    @property
    def basis(self) -> int:
        group_version = self.species_group.version if self.species_group else None
        return basis_of(self.scheme.pk if self.scheme else None, group_version)


def basis_of(scheme_id: int | None, group_version: int | None) -> int:
    """Tells a current result from one that waits to be regraded. With 0, it depends on neither."""
    return scheme_id or -(group_version or 0)


class Subjects:
    """As they stand, or as they would with a scheme that is not published."""

    def __init__(self, trial: Scheme | None = None) -> None:
        published = Scheme.objects.filter(published=True).select_related("species").order_by("pk")
        schemes = [*published, *filter(None, [trial])]
        self.schemes = {s.group: s for s in schemes if s.species_id}
        self._of_groups = {(s.species_group_id, s.simulated): s for s in schemes}
        self._groups = SpeciesGroup.objects.all()
        self.members: dict[int, dict[int, Species]] = {group.pk: {} for group in self._groups}
        rows = SpeciesGroup.members.through.objects.filter(speciesgroup__in=self.members)
        for row in rows.select_related("species").order_by("species__name"):
            self.members[row.speciesgroup_id][row.species_id] = row.species

    def groups(self, simulated: bool) -> list[Subject]:
        """The demonstration uses a real scheme if it has none of its own, but never the reverse."""
        return [
            Subject(
                group.code,
                group.name,
                self._of_groups.get((group.pk, simulated), self._of_groups.get((group.pk, False))),
                self.members[group.pk],
                species_group=group,
            )
            for group in self._groups
        ]

    def by_code(self, simulated: bool = False) -> dict[str, Subject]:
        by_age = [
            Subject(scheme.code, str(fish), scheme, {fish.species.pk: fish.species}, fish)
            for fish, scheme in self.schemes.items()
        ]
        by_age.sort(key=lambda subject: subject.name)
        return {subject.code: subject for subject in (*by_age, *self.groups(simulated))}
