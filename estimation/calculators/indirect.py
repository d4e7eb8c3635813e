"""Calculators for spawning, counts, a change in ratio, and survival."""

from typing import Any

from estimation.answers import indirect
from estimation.answers.answer import Answer
from estimation.calculators.inputs import Amount, Calculator, Series, count
from fisheries_site.findings import Finding, Refused, refuse_errors
from surveys.checks.marks import check_recaptures
from surveys.limits import COUNT

MAX_UNITS = 2_000


def _se() -> Amount:
    return Amount(0, 1e15, default=None, allow_null=True)


class SpawningInput(Calculator):
    things = ""

    females = count("Mature females in a sample of the population.")
    males = count("Mature males in that sample.")
    immature = count("Immature fish in that sample.", default=0)

    def calculate(self, values: dict[str, Any]) -> Answer:
        sample = values["females"], values["males"], values["immature"]
        if not any(sample):
            raise Refused(Finding("no_sample", "females", "The sample needs at least one fish."))
        total, each = (
            (values[name], values[f"{name}_se"])
            for name in (self.things, f"{self.things}_per_female")
        )
        return indirect.spawning_answer(self.things, total, each, sample)


class EggProductionInput(SpawningInput):
    """Estimate a population from the eggs spawned in a season."""

    things = "eggs"
    eggs = Amount(0, 1e15)
    eggs_se = _se()
    eggs_per_female = Amount(0.01, 1e9)
    eggs_per_female_se = _se()


class NestProductionInput(SpawningInput):
    """Estimate a population from the nests, or redds, made in a season."""

    things = "nests"
    nests = Amount(0, 1e15)
    nests_se = _se()
    nests_per_female = Amount(0.01, 1e3)
    nests_per_female_se = _se()


class EnumerationInput(Calculator):
    """Estimate a population from full counts of some of its equal units of space or time."""

    counts = Series(count(), MAX_UNITS, "Unit")
    total_units = count("The number of units in all, counted or not.", least=1)

    def calculate(self, values: dict[str, Any]) -> Answer:
        counts, total_units = values["counts"], values["total_units"]
        if total_units < len(counts):
            message = f"There cannot be fewer units than the {len(counts):,} counted."
            raise Refused(Finding("too_few_units", "total_units", message))
        return indirect.enumeration_answer(counts, total_units)


class ChangeInRatioInput(Calculator):
    """Estimate a population from how a known removal changed the mix of two kinds, X and Y."""

    before_x = count("Kind X in a sample before the removal.")
    before_y = count()
    removed_x = count("Kind X removed. Negative for fish added.", least=-int(COUNT.high))
    removed_y = count(least=-int(COUNT.high))
    after_x = count("Kind X in a sample after the removal.")
    after_y = count()

    def calculate(self, values: dict[str, Any]) -> Answer:
        pairs = {n: (values[f"{n}_x"], values[f"{n}_y"]) for n in ("before", "removed", "after")}
        refuse_errors(
            Finding("no_sample", f"{name}_x", f"The sample {name} needs at least one fish.")
            for name in ("before", "after")
            if not any(pairs[name])
        )
        return indirect.change_in_ratio_answer(**pairs)


class SurvivalInput(Calculator):
    """Estimate survival between the releases of two marked batches, from one later sample."""

    first_marked = count(least=1)
    second_marked = count(least=1)
    first_recaptured = count()
    second_recaptured = count()
    caught = count(
        "The whole sample. It gives the population at each release.", default=None, allow_null=True
    )

    def calculate(self, values: dict[str, Any]) -> Answer:
        marked = values["first_marked"], values["second_marked"]
        recaptured = values["first_recaptured"], values["second_recaptured"]
        caught = sum(recaptured) if values["caught"] is None else values["caught"]
        refuse_errors(
            finding
            for name, m, r in zip(("first", "second"), marked, recaptured, strict=True)
            for finding in check_recaptures(f"The {name} batch", m, r, r, f"{name}_recaptured")
        )
        refuse_errors(
            check_recaptures("The sample", sum(marked), caught, sum(recaptured), "caught")
        )
        return indirect.survival_answer(marked, recaptured, values["caught"])
