from surveys.models.attachments import Attachment
from surveys.models.catches import Catch, Pass, PassCount, Target
from surveys.models.changes import Change
from surveys.models.entry import Draft, Submission
from surveys.models.fish import Fish
from surveys.models.imports import ColumnMatch, HeldMeasurements
from surveys.models.places import River, Site
from surveys.models.reaches import Reach, Section, Stratum
from surveys.models.revisions import Revision
from surveys.models.species import Species, SpeciesName
from surveys.models.surveys import Survey, SurveyWarning

__all__ = [
    "Attachment",
    "Catch",
    "Change",
    "ColumnMatch",
    "Draft",
    "Fish",
    "HeldMeasurements",
    "Pass",
    "PassCount",
    "Reach",
    "Revision",
    "River",
    "Section",
    "Site",
    "Species",
    "SpeciesName",
    "Stratum",
    "Submission",
    "Survey",
    "SurveyWarning",
    "Target",
]
