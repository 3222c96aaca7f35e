from .analysis.fitting import fit as fit
from .analysis.record import Analysis as Analysis
from .analysis.result import Result as Result
from .analysis.sensitivity import sensitivity_table as sensitivity_table
from .analysis.subgroup_table import subgroup_table as subgroup_table
from .assumptions.beliefs import Expert as Expert
from .assumptions.beliefs import RhoPrior as RhoPrior
from .errors import FitCancelled as FitCancelled
from .errors import FitWarning as FitWarning
from .errors import InputError as InputError
from .estimands.hazards import hazard_ratios as hazard_ratios
from .estimands.model_free import kaplan_meier as kaplan_meier
from .estimands.model_free import (
    model_free_alive_after_progression as model_free_alive_after_progression,
)
from .estimands.model_free_tau import model_free_tau as model_free_tau
from .jobs.runner import run_plan as run_plan
from .models.prior import Prior as Prior
from .models.settings import Settings as Settings
from .reading import read_trial as read_trial
from .reading.dropout import censoring_reasons as censoring_reasons
from .reading.samples import load_sample as load_sample
from .saving.api import load_analysis as load_analysis
from .saving.api import save_analysis as save_analysis
from .simulation.scenarios import simulate as simulate
from .trial import Trial as Trial
