"""The sections of the document, in their order."""

from datetime import date
from typing import Any

from semicomp_core.analysis.record import Analysis
from semicomp_core.document.blocks import Block, Heading, Text
from semicomp_core.document.section import LongRows, Section
from semicomp_core.document.sections.answer import AnswerSection
from semicomp_core.document.sections.beliefs import BeliefsSection, NotesSection
from semicomp_core.document.sections.blind import BlindSection
from semicomp_core.document.sections.checks import ChecksSection
from semicomp_core.document.sections.conclusion import ConclusionSection
from semicomp_core.document.sections.estimand import EstimandSection
from semicomp_core.document.sections.further import FurtherSection
from semicomp_core.document.sections.hazards import HazardsSection
from semicomp_core.document.sections.methods import MethodsSection
from semicomp_core.document.sections.model_free import ModelFreeSection
from semicomp_core.document.sections.patients import PatientsSection
from semicomp_core.document.sections.sensitivity import SensitivitySection
from semicomp_core.document.sections.stratum import StratumSection
from semicomp_core.document.sections.subgroups import SubgroupsSection
from semicomp_core.document.sections.survival import SurvivalSection
from semicomp_core.document.sections.tau import TauSection
from semicomp_core.document.sections.tipping import TippingSection

SECTIONS: tuple[type[Section], ...] = (
    AnswerSection,
    TippingSection,
    EstimandSection,
    StratumSection,
    ConclusionSection,
    SensitivitySection,
    SubgroupsSection,
    HazardsSection,
    BeliefsSection,
    BlindSection,
    NotesSection,
    PatientsSection,
    SurvivalSection,
    TauSection,
    FurtherSection,
    ChecksSection,
    ModelFreeSection,
    MethodsSection,
)


class Document:
    """`in_full` gives every table at every time. Otherwise it is as in a report."""

    def __init__(self, analysis: Analysis, in_full: bool = False) -> None:
        trial = analysis.result.trial
        self.title = analysis.title or trial.name
        self.name = trial.name
        self.time_unit = trial.time_unit
        arms = f"{trial.treatment.label} (treatment) against {trial.control.label} (control)"
        self.subtitle = f"{trial.name} · {arms}" if analysis.title else arms
        self.sections = [section(analysis, in_full) for section in SECTIONS]

    def blocks(self) -> list[Block]:
        opening: list[Block] = [
            Heading(self.title, 1),
            Text(f"{self.subtitle} · {date.today()}", "quiet"),
        ]
        return [*opening, *(block for section in self.sections for block in section.blocks())]

    def values(self) -> dict[str, Any]:
        return {key: value for one in self.sections for key, value in one.values().items()}

    def estimates(self) -> LongRows:
        return (rows for section in self.sections for rows in section.estimates())

    def warnings(self) -> list[str]:
        """The gravest first, since a screen may have no room for all."""
        return list(
            dict.fromkeys(words for one in self.sections for words in one.warnings() if words)
        )
