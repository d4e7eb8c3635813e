from estimation.models.calibrations import Calibration, LengthWeight
from estimation.models.dynamics import DynamicsData, DynamicsFit
from estimation.models.estimates import AgeSplit, Estimate, EstimatorChoice, Status

__all__ = [
    "AgeSplit",
    "Calibration",
    "DynamicsData",
    "DynamicsFit",
    "Estimate",
    "EstimatorChoice",
    "LengthWeight",
    "Status",
]
