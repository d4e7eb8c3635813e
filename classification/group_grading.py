"""From the estimates of a survey's species to those of its groups. Nothing here is stored."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from classification.grading import WITHOUT_POSTERIOR, from_catch_alone
from classification.models import GRADES, GroupResult, NoGrade, Scheme
from classification.subjects import Subject
from estimation.calibrating.terms import conditions_of
from estimation.catalogue import Family
from estimation.estimating import Sample, why_not_estimable
from estimation.methods.catches import Floats
from estimation.methods.mixed_stock import (
    LEVELS,
    class_shares,
    limits_of,
    total_number,
    total_weight,
)
from estimation.methods.results import Z
from estimation.models import Calibration, Estimate, LengthWeight, Status
from estimation.phrases import listed
from estimation.posteriors import Evidence, has_likelihood, posteriors
from estimation.predictions import Priors
from estimation.priors import Calibrations
from estimation.weights import mean_weight_of
from fisheries_site.bulk import new_row
from surveys.records import FishRecord, Group, SurveyRecord
from surveys.vocabulary import AgeClass

TOO_RARE_TO_DRAW = 1e-9
ENOUGH_FOR_OWN_EFFICIENCY = 100  # fish caught; our assumption
PERHAPS_PARTIAL = (
    "The survey does not say that it recorded every species. Those of the group with no row are "
    "taken to be absent."
)
IMPLIED = "None were caught: the survey recorded every species, and has no row for these."


@dataclass(eq=False)
class Member:
    """One species and age class of a survey, once it has been estimated."""

    sample: Sample
    fish: list[FishRecord]
    relation: LengthWeight | None = None

    def __post_init__(self) -> None:
        self.estimate, self.caught = self.sample.estimate, self.sample.estimate.caught

    @cached_property
    def weight(self) -> tuple[float, float] | None:
        """The mean in grams, and the half-width of its 95% limits on the log scale."""
        if self.estimate.mean_weight_g:
            return self.estimate.mean_weight_g, self.estimate.weight_reach or 0
        population = max(self.estimate.estimate or 0, self.caught)
        return mean_weight_of(self.fish, self.relation, population) if self.caught else None

    @cached_property
    def evidence(self) -> Evidence | None:
        estimate, priors = self.estimate, self.sample.priors
        if not (priors and estimate.area_m2 and has_likelihood(estimate)):
            return None
        return Evidence(estimate, priors, (priors.density_per_m2 or math.inf) * estimate.area_m2)

    @property
    def is_scarce(self) -> bool:
        """Whether neither its catches nor a calibration say much about its efficiency."""
        priors = self.sample.priors
        return (
            priors is not None
            and priors.calibration.origin == Calibration.Origin.ASSUMPTION
            and self.estimate.family == Family.REMOVAL
            and self.caught < ENOUGH_FOR_OWN_EFFICIENCY
        )


@dataclass
class Stock:
    """The species of a group that a survey caught. A catch of none is one catch, not one each."""

    result: GroupResult
    scheme: Scheme | None
    members: list[Member]
    area_m2: float

    @cached_property
    def pooled(self) -> list[Member]:
        """Scarce species are one population. Apart, their posteriors' long tails would add up."""
        scarce = [member for member in self.members if member.is_scarce]
        alike = [m for m in scarce if len(m.estimate.catches) == len(scarce[0].estimate.catches)]
        return alike if len(alike) > 1 else []

    @cached_property
    def apart(self) -> list[Member]:
        return [member for member in self.members if member not in self.pooled]

    @cached_property
    def populations(self) -> list[Member]:
        """Each has a posterior. The pool is last."""
        if not self.pooled:
            return self.members
        catches = list(map(sum, zip(*(m.estimate.catches for m in self.pooled), strict=True)))
        estimate = new_row(Estimate, catches=catches, area_m2=self.area_m2)
        return [*self.apart, Member(Sample(estimate, priors=self.pooled[0].sample.priors), [])]

    @property
    def weights(self) -> list[tuple[float, float]]:
        """None at all, unless every species has one."""
        known = [member.weight for member in self.apart + self.pooled if member.weight]
        return known if len(known) == len(self.members) else []


class GroupGrader:
    def __init__(self, calibrations: Calibrations) -> None:
        self.calibrations = calibrations
        self.calibrated = {c.species_id for c in calibrations.published}
        self.results: list[GroupResult] = []
        self.stocks: list[Stock] = []  # those that wait for their posteriors

    def add(self, record: SurveyRecord, group: Subject, members: list[Member]) -> None:
        """For a survey that looked for the group."""
        survey, area_m2 = record.survey, record.survey.area_used_m2
        named = record.named_species & group.species.keys()
        found = [m for m in members if m.estimate.species_id in named]
        caught = sorted((m for m in found if m.caught), key=lambda member: -member.caught)
        result = new_row(
            GroupResult,
            {"scheme": group.scheme},
            survey_id=survey.pk,
            species_group_id=group.species_group.pk if group.species_group else 0,
            group_version=group.species_group.version if group.species_group else 0,
            caught=sum(member.caught for member in caught),
            implied_zero=not named,
        )
        self.results.append(result)
        passes = min((len(m.estimate.catches) for m in found if m.estimate.catches), default=0)
        passes = passes or len(record.durations_s)
        # Without their marks, the samples of a mark-recapture may hold the same fish twice.
        indices = (
            m.estimate.explanation
            for m in caught
            if m.estimate.lower is None and not m.estimate.estimator
        )
        if reason := why_not_estimable(survey, passes) or next(indices, ""):
            result.no_grade, result.explanation = NoGrade.NOT_ESTIMABLE, reason
            return
        if not area_m2:
            result.no_grade, result.explanation = NoGrade.NO_AREA, "The area fished is not known."
            return
        stock = Stock(result, group.scheme, caught, area_m2)
        lacks_some = len(named) < len(group.species) and not survey.all_species_recorded
        is_selective = lacks_some and survey.all_species_recorded is not None
        if is_selective or not passes or any(not member.estimate.catches for member in found):
            _as_minimum(stock, NoGrade.INCOMPLETE, "Counting every species of the group")
            return
        stock.members = caught or [self._none_caught(record, group, passes)]
        result.cautions = [PERHAPS_PARTIAL] * lacks_some
        if all(member.evidence for member in stock.members):
            self.stocks.append(stock)
        else:
            stock.members = caught
            _as_minimum(stock, *WITHOUT_POSTERIOR[Family.of(survey.strategy)])

    def _none_caught(self, record: SurveyRecord, group: Subject, passes: int) -> Member:
        """With the priors of the species that a calibration most expects, if there is one."""
        survey, options = record.survey, list[Priors]()
        species = [s for pk, s in group.species.items() if pk in self.calibrated]
        if Family.of(survey.strategy) != Family.CATCH_EFFORT and (species or passes > 1):
            conditions = conditions_of(survey)
            for one in species or list(group.species.values())[:1]:
                fish = Group(one, AgeClass.ALL.value)
                options += filter(None, self.calibrations.priors(conditions, fish, passes)[:1])
        priors = max(options, key=lambda own: own.density_per_m2 or 0, default=None)
        estimate = new_row(Estimate, catches=[0] * passes, area_m2=survey.area_used_m2, estimate=0)
        estimate.status = Status.NONE_CAUGHT
        return Member(Sample(estimate, priors=priors), [])

    def finish(self) -> list[GroupResult]:
        numbers = _numbers({member for stock in self.stocks for member in stock.populations})
        for stock in self.stocks:
            _from_posteriors(stock, [numbers[member] for member in stock.populations])
        return self.results


def _numbers(members: set[Member]) -> dict[Member, Floats]:
    """Each posterior's quantiles. Small catches repeat, and are worked out once."""
    keys, distinct = {}, {}
    for member in members:
        if evidence := member.evidence:
            estimate, priors, expected_fish = evidence
            key = (
                *estimate.catches,
                None,
                *estimate.marked,
                *estimate.recaptured,
                id(priors),
                expected_fish,
            )
            keys[member], distinct[key] = key, evidence
    quantiles, order = dict[tuple, Floats](), list(distinct)
    for positions, posterior in posteriors(list(distinct.values())):
        quantiles |= zip((order[n] for n in positions), posterior.quantiles(LEVELS), strict=True)
    return {member: quantiles[key] for member, key in keys.items()}


def _as_minimum(stock: Stock, why: NoGrade, remedy: str) -> None:
    """From the fish in hand, each species at the lower limit of its mean weight."""
    result, scheme = stock.result, stock.scheme
    grams = sum(m.caught * m.weight[0] / math.exp(m.weight[1]) for m in stock.members if m.weight)
    result.is_lower_bound, result.no_grade = True, why if scheme else NoGrade.NO_SCHEME
    result.density_per_100m2 = 100 * result.caught / stock.area_m2
    result.biomass_g_per_100m2 = 100 * grams / stock.area_m2 or None
    if not scheme:
        result.explanation = f"The figures are those of the catch. {remedy} would give an estimate."
    elif scheme.is_by_biomass and result.caught and not grams:
        result.no_grade, result.explanation = NoGrade.NO_WEIGHTS, "No fish has a weight."
    else:
        amount = grams if scheme.is_by_biomass else result.caught
        from_catch_alone(result, scheme.grade_of(amount, stock.area_m2), remedy)


def _from_posteriors(stock: Stock, quantiles: list[Floats]) -> None:
    result, scheme, per_100m2 = stock.result, stock.scheme, 100 / stock.area_m2
    members = stock.apart + stock.pooled
    each = [max(member.estimate.estimate or 0, member.caught) for member in members]
    doubtful = sum(n for n, m in zip(each, members, strict=True) if m.estimate.is_lower_bound)
    if doubtful > sum(each) / 2:
        result.is_lower_bound, each = True, [member.caught for member in members]
    amount, totals = sum(each), total_number(quantiles)
    result.density_per_100m2 = per_100m2 * amount
    result.density_lower, result.density_upper = _limits(stock, totals, amount)
    if weights := stock.weights:
        means_g, log_sds = [mean for mean, _ in weights], [reach / Z for _, reach in weights]
        grams = sum(fish * mean for fish, mean in zip(each, means_g, strict=True))
        masses = total_weight(quantiles, means_g, log_sds, [m.caught for m in stock.pooled])
        result.biomass_g_per_100m2 = per_100m2 * grams
        result.biomass_lower, result.biomass_upper = _limits(stock, masses, grams)
        if scheme and scheme.is_by_biomass:
            amount, totals = grams, masses
    elif not result.caught:
        result.biomass_g_per_100m2 = 0
    result.explanation = _basis(stock)
    result.cautions += _doubts(stock, doubtful)
    if not scheme:
        result.no_grade = NoGrade.NO_SCHEME
    elif scheme.is_by_biomass and result.caught and not weights:
        unweighed = listed(str(member.estimate) for member in members if not member.weight)
        known = sum(m.caught * m.weight[0] / math.exp(m.weight[1]) for m in members if m.weight)
        result.no_grade = NoGrade.NO_WEIGHTS
        from_catch_alone(result, scheme.grade_of(known, stock.area_m2), f"Weights of {unweighed}")
    else:
        _grade(stock, scheme, totals, amount)


def _limits(stock: Stock, totals: Floats, amount: float) -> tuple[float, float]:
    """Per 100 m², and widened if need be to take in the estimate."""
    (lower, upper), per_100m2 = limits_of(totals), 100 / stock.area_m2
    if not stock.result.is_lower_bound:
        lower, upper = min(lower, amount), max(upper, amount)
    return per_100m2 * lower, per_100m2 * upper


def _grade(stock: Stock, scheme: Scheme, totals: Floats, amount: float) -> None:
    result, ceilings = stock.result, scheme.ceilings(stock.area_m2)
    if scheme.is_by_biomass and not result.caught:
        ceilings = [math.inf] * 4 + [0]  # missed fish have no weight, and we put them in E
    chances = class_shares(totals, ceilings)
    # A class with none of the points is still possible, unless the catch rules it out.
    least = scheme.grade_of(0 if scheme.is_by_biomass else result.caught, stock.area_m2)
    for index in range(GRADES.index(least) + 1 - (least == GRADES[-1] and result.caught > 0)):
        chances[index] = chances[index] or TOO_RARE_TO_DRAW
    whole = sum(chances)
    result.take_probabilities([chance / whole for chance in chances])
    own_class = scheme.grade_of(amount, stock.area_m2)
    if own_class != result.grade and not result.is_lower_bound:
        result.cautions.append(
            f"The estimate falls in class {own_class}, but {result.grade} is the most probable "
            "class."
        )


def _basis(stock: Stock) -> str:
    if not stock.result.caught:
        opening = IMPLIED if stock.result.implied_zero else "None were caught."
        return f"{opening} Some could have been missed."
    names = listed(f"{member.estimate} ({member.caught:,})" for member in stock.members)
    basis = f"It adds up the estimates from the catches of {names}."
    if stock.pooled:
        basis += (
            f" The limits and grade take those with under {ENOUGH_FOR_OWN_EFFICIENCY} caught and "
            "no calibration to be equally easy to catch."
        )
    return basis


def _doubts(stock: Stock, doubtful_fish: float) -> Iterator[str]:
    if stock.result.is_lower_bound:
        yield (
            "Most of these fish have no usable estimate, as when catches do not fall. The grade "
            "and the limits lean heavily on the expected efficiency."
        )
    elif doubtful_fish > stock.result.caught / 10:
        names = listed(str(m.estimate) for m in stock.members if m.estimate.is_lower_bound)
        yield f"The estimate of {names} is unreliable, as when catches do not fall."
    yield from dict.fromkeys(note for m in stock.members for note in m.sample.prior_cautions)
