"""Fish that a survey looked for and has no row for, which are catches of zero."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from django.db.models import Exists, OuterRef, Q

from classification.models import Scheme
from estimation.automatic_ages import Ageing, age_automatically
from estimation.estimating import why_not_estimable
from estimation.models import AgeSplit, Estimate
from surveys.models import Catch, PassCount
from surveys.records import CatchRecord, Group, SurveyRecord
from surveys.vocabulary import AgeClass

Holdings = dict[int, dict[int, bool]]  # site → graded species it has held → always split by age


class ImpliedZeros:
    """What the histories of some sites imply for their surveys.

    `members` has the species of each group. `fresh` are surveys whose estimates are out of date.
    """

    def __init__(
        self,
        site_ids: Collection[int],
        schemes: dict[Group, Scheme],
        members: Mapping[int, Collection[int]] | None = None,
        fresh: Sequence[SurveyRecord] = (),
    ) -> None:
        self.graded, self.members = list(schemes), members or {}
        self._graded_ids = {group.species.pk for group in schemes}
        self._ageings: dict[int, tuple[CatchRecord, Ageing | None]] = {}
        self.held: Holdings = defaultdict(dict)
        self.held_groups: dict[int, set[int]] = defaultdict(set)
        for site_id, species_id, is_split in self._stored(site_ids, fresh):
            self._hold(site_id, species_id, is_split)
        for record in fresh:
            for catch in record.catches:
                if any(catch.counts) or catch.abundance_band:
                    ageing = self.ageing(catch, record.survey.date)
                    is_split = catch.group.age_class != AgeClass.ALL or bool(catch.age_break_mm)
                    is_split = is_split or bool(ageing and not ageing.doubt)
                    self._hold(record.survey.site_id, catch.group.species.pk, is_split)

    def _stored(self, site_ids: Collection[int], fresh: Sequence[SurveyRecord]) -> list[tuple]:
        others = Catch.objects.filter(
            survey__site__in=site_ids, species__in=self._graded_ids.union(*self.members.values())
        ).exclude(survey__in=[record.survey.pk for record in fresh])
        counted = PassCount.objects.filter(catch=OuterRef("pk"), count__gt=0)
        automatic = Estimate.objects.filter(
            survey=OuterRef("survey"),
            species=OuterRef("species"),
            age_split__in=[AgeSplit.AGES, AgeSplit.LENGTHS],
        )
        by_hand = ~Q(age_class=AgeClass.ALL) | Q(age_break_mm__isnull=False)
        is_split = Q(species__in=self._graded_ids or [0]) & (by_hand | Q(Exists(automatic)))
        rows = others.filter(~Q(abundance_band="") | Exists(counted)).annotate(is_split=is_split)
        return list(rows.values_list("survey__site", "species", "is_split").order_by().distinct())

    def _hold(self, site_id: int, species_id: int, is_split: bool) -> None:
        if species_id in self._graded_ids:
            self.held[site_id][species_id] = self.in_shares(site_id, species_id) and is_split
        self.held_groups[site_id].update(
            pk for pk, own in self.members.items() if species_id in own
        )

    def summary(self, site_id: int) -> str:
        """While this stays the same, so do the zeros of a site's other surveys."""
        return repr([sorted(self.held[site_id].items()), sorted(self.held_groups[site_id])])

    def ageing(self, catch: CatchRecord, date: datetime.date | None) -> Ageing | None:
        """Only a species that is graded by age is worth splitting."""
        if not catch.fish or catch.group.species.pk not in self._graded_ids:
            return None
        if id(catch) not in self._ageings:
            self._ageings[id(catch)] = catch, age_automatically(catch, date)
        return self._ageings[id(catch)][1]

    def in_shares(self, site_id: int, species_id: int) -> bool:
        """Where a site's catches cannot be graded, its zeros alone would show nothing but F."""
        return self.held[site_id].get(species_id, True)

    def groups(self, record: SurveyRecord) -> list[Group]:
        survey = record.survey
        looked_for = [group for target in record.targets for group in self._age_classes(target)]
        if survey.all_species_recorded and (held := self.held[survey.site_id]):
            looked_for += [group for group in self.graded if group.species.pk in held]
        if not looked_for or not _could_show_none(record):
            return []
        zeros: list[Group] = []
        taken = [catch.group for catch in record.catches]
        for group in looked_for:
            if not any(_overlap(group, other) for other in (*taken, *zeros)):
                zeros.append(group)
        return zeros

    def species_groups(self, record: SurveyRecord) -> set[int]:
        """Those that the site has held, and that this survey would have had a row for."""
        if not (record.survey.all_species_recorded and _could_show_none(record)):
            return set()
        named, held = record.named_species, self.held_groups[record.survey.site_id]
        return {pk for pk in held if named.isdisjoint(self.members[pk])}

    def _age_classes(self, target: Group) -> list[Group]:
        graded = [group for group in self.graded if group.species == target.species]
        return graded if graded and target.age_class == AgeClass.ALL else [target]


def _could_show_none(record: SurveyRecord) -> bool:
    passes = len(record.durations_s)
    return bool(passes) and not why_not_estimable(record.survey, passes)


def _overlap(one: Group, other: Group) -> bool:
    if one.species.pk != other.species.pk:
        return False
    return one.age_class == other.age_class or AgeClass.ALL in (one.age_class, other.age_class)
