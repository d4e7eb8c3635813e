"""Population estimates from two or more passes that remove the fish they catch.

Each takes a surveys × passes array, in which NaN or None is a pass not fished.
"""

from estimation.methods.removal.carle_and_strub import carle_strub
from estimation.methods.removal.catchability import known_catchability, pooled_catchability, zippin
from estimation.methods.removal.formulas import (
    bohlin,
    robson_regier,
    seber_corrected,
    seber_two_pass,
    three_pass,
)
from estimation.methods.removal.goodness import GoodnessOfFit, goodness_of_fit
from estimation.methods.removal.intervals import (
    default_interval,
    known_catchability_interval,
    normal_interval,
)
from estimation.methods.removal.likelihood import (
    first_pass_test,
    maximum_likelihood,
    moran,
    profile_interval,
    schnute,
)
from estimation.methods.removal.precision import RemovalEstimate, coefficient_of_variation

__all__ = [
    "GoodnessOfFit",
    "RemovalEstimate",
    "bohlin",
    "carle_strub",
    "coefficient_of_variation",
    "default_interval",
    "first_pass_test",
    "goodness_of_fit",
    "known_catchability",
    "known_catchability_interval",
    "maximum_likelihood",
    "moran",
    "normal_interval",
    "pooled_catchability",
    "profile_interval",
    "robson_regier",
    "schnute",
    "seber_corrected",
    "seber_two_pass",
    "three_pass",
    "zippin",
]
