from surveys.models.catches import Catch, Pass, PassCount, Target
from surveys.models.places import River, Site
from surveys.models.revisions import Revision
from surveys.models.species import Species, SpeciesName
from surveys.models.surveys import Survey, SurveyWarning

__all__ = [
    "Catch",
    "Pass",
    "PassCount",
    "Revision",
    "River",
    "Site",
    "Species",
    "SpeciesName",
    "Survey",
    "SurveyWarning",
    "Target",
]
