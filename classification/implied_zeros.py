"""Groups that a survey looked for and has no row for, which are catches of zero."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Iterator

from django.db.models import Exists, OuterRef, Q, QuerySet

from classification.models import Result, Scheme
from estimation.automatic_ages import Ageing, age_automatically
from estimation.estimating import why_not_estimable
from surveys.models import Catch, Fish, Survey
from surveys.records import CatchRecord, Group, SurveyRecord, load_records
from surveys.vocabulary import AgeClass

BATCH = 100
Holdings = dict[int, dict[int, bool]]  # site → graded species it has held → always split by age


class ImpliedZeros:
    """What the histories of some sites imply for their surveys."""

    def __init__(self, site_ids: Collection[int], schemes: dict[Group, Scheme]) -> None:
        self.site_ids, self.graded = site_ids, list(schemes)
        self.held: Holdings = defaultdict(dict)
        positive = Catch.objects.filter(
            Q(counts__count__gt=0) | ~Q(abundance_band=""),
            survey__site__in=site_ids,
            species__in={group.species for group in schemes},
        )
        split = self._split_automatically(positive)
        rows = positive.values_list(
            "survey__site_id", "survey_id", "species_id", "age_class", "age_break_mm"
        ).order_by()
        for site_id, survey_id, species_id, age_class, age_break_mm in rows.distinct():
            is_split = age_class != AgeClass.ALL or age_break_mm or (survey_id, species_id) in split
            self.held[site_id][species_id] = self.in_shares(site_id, species_id) and bool(is_split)

    def ageing(self, catch: CatchRecord, date: datetime.date | None) -> Ageing | None:
        """Only a species that is graded by age is worth splitting."""
        is_graded = any(group.species == catch.group.species for group in self.graded)
        return age_automatically(catch, date) if is_graded else None

    def _split_automatically(self, catches: QuerySet[Catch]) -> set[tuple[int, int]]:
        """The surveys and species."""
        imported = Fish.objects.filter(catch=OuterRef("pk")).exclude(source="")
        unsplit = catches.filter(Exists(imported), age_class=AgeClass.ALL, age_break_mm=None)
        ids, split = sorted(set(unsplit.values_list("survey_id", flat=True))), set()
        for start in range(0, len(ids), BATCH):
            for record in load_records(Survey.objects.filter(pk__in=ids[start : start + BATCH])):
                for catch in record.catches:
                    if (ageing := self.ageing(catch, record.survey.date)) and not ageing.doubt:
                        split.add((record.survey.pk, catch.group.species.pk))
        return split

    def in_shares(self, site_id: int, species_id: int) -> bool:
        """Where a site's catches cannot be graded, its zeros alone would show nothing but F."""
        return self.held[site_id].get(species_id, True)

    def groups(self, record: SurveyRecord) -> list[Group]:
        survey = record.survey
        if not record.durations_s or why_not_estimable(survey, len(record.durations_s)):
            return []
        looked_for = [group for target in record.targets for group in self._age_classes(target)]
        if survey.all_species_recorded:
            looked_for += [g for g in self.graded if g.species.pk in self.held[survey.site_id]]
        zeros: list[Group] = []
        taken = [catch.group for catch in record.catches]
        for group in looked_for:
            if not any(_overlap(group, other) for other in (*taken, *zeros)):
                zeros.append(group)
        return zeros

    def _age_classes(self, target: Group) -> list[Group]:
        graded = [group for group in self.graded if group.species == target.species]
        return graded if graded and target.age_class == AgeClass.ALL else [target]

    def surveys_that_may_change(self) -> Iterator[int]:
        """Surveys whose zeros depend on the rest of their site's history, old or new."""
        with_zeros = Result.objects.filter(
            estimate__survey__site__in=self.site_ids, estimate__implied_zero=True
        )
        yield from with_zeros.values_list("estimate__survey_id", flat=True)
        holding = [site_id for site_id, species in self.held.items() if species]
        surveys = Survey.objects.filter(site__in=holding, all_species_recorded=True)
        yield from surveys.values_list("pk", flat=True)


def _overlap(one: Group, other: Group) -> bool:
    ages = {one.age_class, other.age_class}
    return one.species == other.species and (len(ages) == 1 or AgeClass.ALL in ages)
