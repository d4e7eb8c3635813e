"""The mean weight of a group's fish, and the relations that give a weight for a length."""

from collections.abc import Iterator
from typing import Any

from django.db import transaction

from estimation.methods.biomass import fit_length_weight, mean_weight
from estimation.models import Estimate, LengthWeight
from fisheries_site.accounts.access import require
from fisheries_site.accounts.models import User
from fisheries_site.accounts.roles import Action
from fisheries_site.display import number
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.limits import Range
from surveys.models import Fish, Species
from surveys.records import FishRecord

# Our assumptions.
LEAST_FISH, MOST_FISH, LEAST_SPAN = 30, 200_000, 1.5
EXPONENT, WEIGHT_AT_100_MM = Range(2, 4), Range(0.3, 60)


def current_relations() -> dict[int, LengthWeight]:
    """The latest for each species."""
    return {r.species_id: r for r in LengthWeight.objects.filter(published=True).order_by("pk")}


def _weights(fish: list[FishRecord], relation: LengthWeight | None) -> list[tuple[Any, ...]]:
    """A fish's own weight is used if it has one, and otherwise one predicted from its length."""
    weighed = [(row.weight_g / row.count, row.count, False) for row in fish if row.weight_g]
    if not (rule := relation or (_own_condition(fish) if weighed else None)):
        return weighed
    measured = [row for row in fish if row.length_mm and not row.weight_g]
    return weighed + [(rule.weight_g(row.middle_mm), row.count, True) for row in measured]


def mean_weight_of(
    fish: list[FishRecord], relation: LengthWeight | None, population: float
) -> tuple[float, float] | None:
    """In grams, with the half-width of its 95% limits on the log scale."""
    if not (rows := _weights(fish, relation)):
        return None
    weights, counts, predicted = zip(*rows, strict=True)
    return mean_weight(weights, counts, predicted, population)


def weigh(estimate: Estimate, fish: list[FishRecord], relation: LengthWeight | None) -> None:
    if not fish or not estimate.estimate or estimate.is_lower_bound:
        return
    if not (found := mean_weight_of(fish, relation, estimate.estimate)):
        return
    estimate.mean_weight_g, estimate.weight_reach = found
    weighed = sum(row.count for row in fish if row.weight_g)
    has_rule = relation or _own_condition(fish)
    measured = [row for row in fish if row.length_mm and not row.weight_g and has_rule]
    sources = [f"the weights of {weighed:,} fish"] if weighed else []
    if measured:
        estimate.length_weight = relation
        how = relation.described if relation else "the cube law, scaled to the fish weighed"
        sources.append(f"the lengths of {sum(row.count for row in measured):,} fish, by {how}")
    mean = number(estimate.mean_weight_g, 1)
    estimate.weight_basis = f"The biomass uses a mean of {mean} g, from {' and '.join(sources)}."
    if relation and any(not relation.covers(row.middle_mm) for row in measured):
        estimate.weight_basis += " Some are outside the lengths that it was fitted to."


def _own_condition(fish: list[FishRecord]) -> LengthWeight | None:
    """The fish that get weighed are often the big ones, so their plain mean would mislead."""
    both = [
        (row.weight_g, row.count * row.middle_mm**3)
        for row in fish
        if row.weight_g and row.length_mm
    ]
    return (
        LengthWeight(a=sum(g for g, _ in both) / sum(cube for _, cube in both), b=3)
        if both
        else None
    )


@transaction.atomic
def enter_relation(
    *, actor: User, species: Species, a: float, b: float, source: str
) -> LengthWeight:
    """Grams = a × millimetres to the power b."""
    if not source.strip():
        raise Refused(Finding("required", "source", "Say where the relation comes from."))
    return publish_relation(actor, LengthWeight(species=species, a=a, b=b, source=source.strip()))


@transaction.atomic
def fit_relation(*, actor: User, species: Species) -> LengthWeight:
    """From single fish with both a length and a weight, in real regions."""
    pairs = list(
        Fish.objects.filter(
            catch__species=species,
            catch__survey__site__region__simulated=False,
            count=1,
            length_to_mm=None,
            length_mm__isnull=False,
            weight_g__isnull=False,
        )
        .order_by("-pk")
        .values_list("length_mm", "weight_g")[:MOST_FISH]
    )
    lengths = [length or 0 for length, _ in pairs]
    if len(pairs) < LEAST_FISH or max(lengths) < LEAST_SPAN * min(lengths):
        message = (
            f"A fit needs {LEAST_FISH} real fish with both a length and a weight, the longest "
            f"half as long again as the shortest. {species} has {len(pairs):,}."
        )
        raise Refused(Finding("too_few_fish", "species", message))
    fit = fit_length_weight(lengths, [weight or 0 for _, weight in pairs])
    source = f"Fitted to {fit.fish:,} fish in this database."
    relation = LengthWeight(species=species, a=fit.a, b=fit.b, source=source)
    relation.shortest_mm, relation.longest_mm = min(lengths), max(lengths)
    return publish_relation(actor, relation)


def check_relation(relation: LengthWeight) -> Iterator[Finding]:
    if relation.b not in EXPONENT:
        message = f"The exponent must be {EXPONENT}, not {number(relation.b, 2)}."
        yield Finding("out_of_range", "b", message)
    elif (weight := relation.weight_g(100)) not in WEIGHT_AT_100_MM:
        message = f"That makes a 100 mm fish weigh {weight:.3g} g. Check the unit of length."
        yield Finding("out_of_range", "a", message)


def publish_relation(actor: User, relation: LengthWeight) -> LengthWeight:
    require(actor, Action.PUBLISH)
    refuse_errors(check_relation(relation))
    relation.name, relation.published = f"{relation.species.name[:180]} length-weight", True
    relation.version = LengthWeight.objects.filter(name=relation.name).count() + 1
    relation.save()
    return relation
