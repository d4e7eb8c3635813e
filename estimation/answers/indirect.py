from collections.abc import Sequence

from estimation.answers.answer import Answer, Bar, Bars, Plot, Point, finite
from estimation.methods import indirect
from estimation.methods.survival import two_batch_survival
from estimation.models import Status
from fisheries_site.display import number

Pair = tuple[int, int]


def spawning_answer(
    things: str,
    produced: tuple[float, float | None],
    per_female: tuple[float, float | None],
    sample: tuple[int, int, int],
) -> Answer:
    """Each of the first pairs is a value and its SE. The sample is females, males and immature."""
    females, males, _ = sample
    fit = indirect.spawning_production(
        produced[0],
        per_female[0],
        *sample,
        produced_se=produced[1],  # type: ignore[arg-type]
        per_female_se=per_female[1],  # type: ignore[arg-type]
    )
    answer = Answer.of("spawning_production", sum(sample), fit, 0)
    spawners, even = produced[0] / per_female[0], (females + males) / 2
    answer.figures = {"spawning_females": spawners}
    answer.chart = Bars(
        "Mature fish sampled, against an even sex ratio",
        [Bar("Females", females, even), Bar("Males", males, even)],
    )
    least = f"All that is known is that there are at least the {answer.seen:,} fish sampled."
    if not females:
        answer.say(Status.NOT_ESTIMABLE, f"The sample had no mature females. {least}")
    elif not spawners:
        answer.say(Status.NOT_ESTIMABLE, f"No {things} were found. {least}")
    else:
        answer.message = (
            f"The {things} imply {number(spawners, 1)} spawning females, and mature females were "
            f"{females:,} of the {answer.seen:,} fish sampled."
        )
        answer.interval = "lognormal" if answer.se is not None else ""
        if answer.se is None:
            answer.cautions.append("Limits need the standard errors of both measurements.")
    return answer


def enumeration_answer(counts: Sequence[int], total_units: int) -> Answer:
    answer = Answer.of("enumeration", sum(counts), indirect.enumeration([counts], total_units), 0)
    mean = sum(counts) / len(counts)
    answer.interval = "student"
    answer.figures = {"variance": None if answer.se is None else answer.se**2}
    answer.chart = Plot("Unit", "Fish", [Point(i, n, mean) for i, n in enumerate(counts, 1)])
    answer.say(
        Status.OK if answer.seen else Status.NONE_CAUGHT,
        f"{len(counts):,} of the {total_units:,} units held {answer.seen:,} fish, a mean of "
        f"{number(mean, 2)}.",
    )
    if answer.upper is None:
        answer.cautions.append(
            "These counts do not show how units vary, so there is no upper limit."
        )
    return answer


def change_in_ratio_answer(before: Pair, removed: Pair, after: Pair) -> Answer:
    fit = indirect.change_in_ratio([before], [removed], [after])
    answer = Answer.of("change_in_ratio", fit.seen[0], fit, 0)
    first, last = before[0] / sum(before), after[0] / sum(after)
    answer.interval = "fieller"
    answer.chart = Bars(
        "The second sample, against no change",
        [
            Bar("Kind X", after[0], first * sum(after)),
            Bar("Kind Y", after[1], (1 - first) * sum(after)),
        ],
    )
    change = f"Kind X went from {first:.1%} to {last:.1%} of the samples"
    if answer.estimate is None:
        reason = (
            "did not change" if first == last else "did not change as that removal would change it"
        )
        answer.say(
            Status.NOT_ESTIMABLE,
            f"{change}. The ratio {reason}, so all that is known is at least {answer.seen:,} fish.",
        )
        return answer
    answer.message = f"{change}. The estimate is the population before the removal."
    answer.figures = {
        "kind_x_before": first * answer.estimate,
        "estimate_after": answer.estimate - sum(removed),
    }
    answer.explain_no_upper_limit(bool(fit.raised[0]), "change")
    return answer


def survival_answer(marked: Pair, recaptured: Pair, caught: int | None) -> Answer:
    fit = two_batch_survival([marked], [recaptured])
    answer = Answer.of("two_batch_survival", 0, fit, 0)
    answer.interval = "binomial"
    pooled = sum(recaptured) / sum(marked)
    batches = list(zip(("First", "Second"), marked, recaptured, strict=True))
    answer.chart = Bars(
        "Recaptures, against no deaths",
        [Bar(f"{name} batch", r, pooled * m) for name, m, r in batches],
    )
    answer.figures = {
        f"{name.lower()}_population": finite(m * caught / r) if caught and r else None
        for name, m, r in batches
    }
    if answer.estimate is None:
        message = "None of the second batch was recaptured, so there is nothing to compare with."
        answer.say(Status.NOT_ESTIMABLE, message)
        return answer
    first, second = (r / m for _, m, r in batches)
    answer.message = (
        f"{first:.1%} of the first batch and {second:.1%} of the second were recaptured. Their "
        "ratio is the survival between the two releases."
    )
    if fit.capped[0] and answer.lower == 1 and first < 1:
        answer.estimate = answer.se = answer.lower = answer.upper = None
        answer.say(
            Status.NOT_ESTIMABLE,
            f"Far more of the first batch ({first:.1%}) than of the second ({second:.1%}) was "
            "recaptured, which no survival explains. Are the batches the right way round?",
        )
    elif fit.capped[0]:
        answer.cautions.append("The ratio is above 1, so survival is given as 100%.")
    return answer
