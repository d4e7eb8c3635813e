"""Every estimator: its name, its source, what it assumes, and the surveys that it suits."""

from dataclasses import dataclass
from enum import StrEnum

from surveys.limits import MAX_PASSES
from surveys.vocabulary import Strategy

BOHLIN = "Bohlin and others (1989)"
BRAVO = "Bravo and others (1999)"
CLOSED = "No fish enter or leave."
EQUAL = f"{CLOSED} Every fish is equally likely to be caught, in every pass."
BY_EFFORT = f"{CLOSED} Each unit of effort takes the same share of the fish left."
MIXED = f"{CLOSED} No marks are lost, and marked fish mix in and are as easy to catch as the rest."


class Family(StrEnum):
    REMOVAL = "removal"
    CATCH_EFFORT = "catch-effort"
    MARK_RECAPTURE = "mark-recapture"
    OTHER = "other"

    @classmethod
    def of(cls, strategy: str) -> "Family":
        own = (Strategy.CATCH_EFFORT, Strategy.MARK_RECAPTURE)
        return cls(strategy) if strategy in own else cls.REMOVAL


@dataclass(frozen=True)
class Estimator:
    name: str
    label: str
    source: str
    assumptions: str
    family: Family = Family.OTHER
    passes: range = range(2, MAX_PASSES + 1)

    @property
    def passes_needed(self) -> str:
        least = self.passes[0]
        return f"exactly {least} passes" if len(self.passes) == 1 else f"{least} or more passes"


TWO, THREE, THREE_OR_MORE = range(2, 3), range(3, 4), range(3, MAX_PASSES + 1)
_REMOVAL, _EFFORT, _MARKS = (
    (EQUAL, Family.REMOVAL),
    (BY_EFFORT, Family.CATCH_EFFORT),
    (MIXED, Family.MARK_RECAPTURE),
)

# In each family, the default for a number of passes is the first that suits it.
ESTIMATORS = {
    estimator.name: estimator
    for estimator in [
        Estimator("carle_strub", "Carle-Strub", "Carle and Strub (1978)", *_REMOVAL),
        Estimator(
            "maximum_likelihood", "Maximum likelihood", "Platts and others (1983)", *_REMOVAL
        ),
        Estimator("zippin", "Zippin", f"Zippin (1956), as eqs 6 to 9 of {BOHLIN}", *_REMOVAL),
        Estimator("moran", "Moran", "Moran (1951)", *_REMOVAL),
        Estimator(
            "schnute",
            "Schnute",
            "Schnute (1983)",
            f"{CLOSED} Pass 1 has its own efficiency, and the later passes share another.",
            Family.REMOVAL,
            THREE_OR_MORE,
        ),
        Estimator("bohlin", "Bohlin", f"{BOHLIN}, eqs 10 and 7", *_REMOVAL),
        Estimator("three_pass", "Three-pass", f"{BOHLIN}, eqs 11 and 12", *_REMOVAL, THREE),
        Estimator("seber_two_pass", "Seber", "Seber and Le Cren (1967)", *_REMOVAL, TWO),
        Estimator("seber_corrected", "Seber, bias corrected", f"{BOHLIN}, eq. 13′", *_REMOVAL, TWO),
        Estimator("robson_regier", "Robson-Regier", "Robson and Regier (1968)", *_REMOVAL, TWO),
        Estimator("leslie", "Leslie", "Leslie and Davis (1939)", *_EFFORT),
        Estimator("leslie_ricker", "Leslie, Ricker’s adjustment", "Ricker (1975)", *_EFFORT),
        Estimator("delury", "DeLury", "DeLury (1947)", *_EFFORT),
        Estimator("delury_ricker", "DeLury, Ricker’s adjustment", "Ricker (1975)", *_EFFORT),
        Estimator("chapman", "Chapman", "Chapman (1951)", *_MARKS, TWO),
        Estimator("petersen", "Petersen", f"{BOHLIN}, eqs 1 and 2", *_MARKS, TWO),
        Estimator("bailey", "Bailey", "Bailey (1951)", *_MARKS, TWO),
        Estimator("schnabel_chapman", "Schnabel-Chapman", "Ricker (1975)", *_MARKS),
        Estimator("schnabel", "Schnabel", "Schnabel (1938)", *_MARKS),
        Estimator(
            "schumacher_eschmeyer",
            "Schumacher-Eschmeyer",
            "Schumacher and Eschmeyer (1943)",
            *_MARKS,
        ),
        Estimator(
            "wyatt_lacey",
            "Wyatt and Lacey, single pass",
            "Wyatt and Lacey (1999), Appendix D",
            "The site is like those that gave the calibration.",
        ),
        Estimator(
            "known_catchability",
            "Known catchability",
            f"{BOHLIN}, eqs 7 and 17",
            f"{CLOSED} They are as easy to catch as in the surveys that gave the catchability.",
        ),
        Estimator(
            "spawning_production",
            "Egg or nest production",
            "the standard production ratio, with a variance that is ours",
            "The whole season’s spawning is measured, and the sample has the population’s share of "
            "mature females.",
        ),
        Estimator(
            "enumeration",
            "Direct enumeration",
            "simple random sampling without replacement",
            "The units are of equal size and chosen at random, and every fish in them is counted.",
        ),
        *(
            Estimator(
                f"total_{name}", label, f"eqs {equations} of {BOHLIN}", f"The sections {drawn}."
            )
            for name, label, equations, drawn in (
                ("simple", "Simple random sampling", "21 and 22", "were drawn at random"),
                ("ratio", "Ratio estimator", "23 and 24", "were drawn at random"),
                (
                    *("proportional", "Proportional sampling", "25 and 26"),
                    "were drawn in proportion to area, and one drawn twice is given twice",
                ),
            )
        ),
        Estimator(
            "change_in_ratio",
            "Change in ratio",
            "the standard two-class formula, with a first-order variance",
            "The removal is known, and is the only change. Samples catch both kinds equally.",
        ),
        Estimator(
            "two_batch_survival",
            "Survival from two batches",
            "Ricker (1975)",
            "No marks are lost. After the second release, both batches fare and are caught alike.",
        ),
    ]
}

INTERVALS = {
    "default": "equal-tailed, from the catches alone",
    "profile": "profile likelihood",
    "normal": "estimate ± 1.96 SE",
    "catchability": "equal-tailed, allowing for doubt in the catchability",
    "appendix_d": "by Appendix D",
    "fieller": "Fieller’s",
    "regression": "from the regression",
    "hypergeometric": "exact, hypergeometric",
    "binomial": "exact, binomial",
    "poisson": "exact, Poisson",
    "score": "score test, on the total of recaptures",
    "lognormal": "lognormal",
    "student": "Student’s t",
    "log_student": "Student’s t, on the log scale",
}


def in_family(family: Family, passes: int | None = None) -> list[Estimator]:
    members = [estimator for estimator in ESTIMATORS.values() if estimator.family == family]
    return [estimator for estimator in members if passes is None or passes in estimator.passes]


def choices_in(family: Family) -> list[tuple[str, str]]:
    return [(estimator.name, estimator.label) for estimator in in_family(family)]
