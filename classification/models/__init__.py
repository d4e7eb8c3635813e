from classification.models.assessments import Assessment
from classification.models.calibrating import CalibrationCheck, Publication
from classification.models.groups import SpeciesGroup
from classification.models.histories import RegradingPart, SiteHistory, SiteHoldings, SitePacking
from classification.models.results import GroupResult, NoGrade, Result
from classification.models.schemes import (
    BOUNDARIES,
    GRADE_CHOICES,
    GRADES,
    PROBABILITY_FIELDS,
    RELATIVE_GRADES,
    Measure,
    Scheme,
    fish_code,
)

__all__ = [
    "BOUNDARIES",
    "GRADES",
    "GRADE_CHOICES",
    "PROBABILITY_FIELDS",
    "RELATIVE_GRADES",
    "Assessment",
    "CalibrationCheck",
    "GroupResult",
    "Measure",
    "NoGrade",
    "Publication",
    "RegradingPart",
    "Result",
    "Scheme",
    "SiteHistory",
    "SiteHoldings",
    "SitePacking",
    "SpeciesGroup",
    "fish_code",
]
