from classification.models.assessments import Assessment
from classification.models.calibrating import CalibrationCheck, Publication
from classification.models.results import NoGrade, Result
from classification.models.schemes import GRADE_CHOICES, GRADES, PROBABILITY_FIELDS, Scheme

__all__ = [
    "GRADES",
    "GRADE_CHOICES",
    "PROBABILITY_FIELDS",
    "Assessment",
    "CalibrationCheck",
    "NoGrade",
    "Publication",
    "Result",
    "Scheme",
]
