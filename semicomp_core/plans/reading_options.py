"""The options that say how to read a trial's file, with their help."""

from typing import Any

from semicomp_core.reading.mapping import LIST_CHOICES, OPTIONS, Mapping

# Under each heading: the choice, what stands for its value, and its help.
READING_OPTIONS = {
    "reading: the trial": [
        ("shape", "", "the layout of the rows (default: proposed from names and values)"),
        ("arm", "COL", "the randomized arm"),
        ("control", "VALUE", "its value in the control arm"),
        ("treatment", "VALUE", "its value in the treatment arm"),
        ("id", "COL", "the patient identifier"),
        ("adsl_id", "COL", "the identifier in the ADSL file, if it has another name there"),
        ("site", "COL", "the site, if each numbers its own patients"),
        ("covariates", "COL", "baseline covariates; no other column enters the model"),
        ("factors", "COL", "covariates whose numbers are codes"),
        ("strata", "COL", "the strata of the hazard ratios"),
        ("subgroups", "COL", "baseline columns, or cuts such as 'age>=65', to fit by group"),
        ("time_unit", "", "the unit of the times in the file"),
        ("population", "COL", "keep the patients with Y in this flag, such as ITTFL"),
        ("where", "CONDITION", "keep the rows that meet all of these, such as SEX=F or 'AGE>=60'"),
        ("progression_name", "WORD", "what to call the non-terminal event"),
        ("death_name", "WORD", "what to call the terminal event"),
        ("progression_is", "", "whether the non-terminal event is bad or good for the patient"),
    ],
    "reading: one row a patient": [
        ("progression_time", "COL", "time of progression or censoring, or PFS"),
        ("progression_event", "COL", "whether progression was seen"),
        ("death_time", "COL", "time of death or last contact"),
        ("death_event", "COL", "whether death was seen"),
        ("last_contact_time", "COL", "time of last contact, if survivors have no death time"),
        ("progression_event_value", "VALUE", "the flag's values that mean progression"),
        ("death_event_value", "VALUE", "the flag's values that mean death"),
        ("also_progression", "COL", "more times, dates or flags of progression; the first counts"),
        ("also_death", "COL", "more flags, times or dates of death, such as one for each cause"),
        ("pfs", "", "the first endpoint counts deaths as events too"),
    ],
    "reading: several rows a patient (long, adtte, events, intervals, transitions)": [
        ("endpoint", "COL", "which endpoint a row is, such as PARAMCD, or the state it leads to"),
        ("start_time", "COL", "the start of the row's interval, to check for late entry"),
        ("time", "COL", "the row's time since randomization, such as AVAL"),
        ("status", "COL", "the row's event flag, such as CNSR, or its kind of event"),
        ("progression_code", "VALUE", "the endpoint, or the statuses, of progression"),
        ("death_code", "VALUE", "the endpoint, or the statuses, of death"),
        ("censored_code", "VALUE", "the statuses that only show a patient to be alive"),
    ],
    "reading: dates": [
        ("start_date", "COL", "date of randomization"),
        ("progression_date", "COL", "date of progression"),
        ("death_date", "COL", "date of death"),
        ("last_contact_date", "COL", "date last known alive"),
        ("last_assessment_date", "COL", "date at which follow-up for progression ends"),
        ("date_order", "", "the order of day, month and year"),
    ],
    "reading: progression that is found at scans (one of the first three, or --assessments)": [
        ("last_clear_time", "COL", "time or date of the last clear assessment; 0 is the baseline"),
        ("scans", "[ARM=]TIMES", 'the schedule, such as "6 weeks" or Drug=42,84,168'),
        ("clear_code", "VALUE", "the states at a visit, or the results, that show no progression"),
        ("clear_start_date", "COL", "the date from which assessments' dates count"),
        ("assessment_time", "COL", "in the assessments: the time or date, such as ADT"),
        ("assessment_result", "COL", "in the assessments: what was found, such as AVALC"),
        ("assessment_where", "CONDITION", "in the assessments: the rows to read, as for --where"),
        ("empty_clear_progressed", "", "an empty last clear assessment, before a progression"),
        ("empty_clear_censored", "", "an empty last clear assessment, with no progression"),
        ("late_assessments", "", "leave out clear assessments after progression or last contact"),
    ],
    "reading: why follow-up for progression ended": [
        ("censoring_reason", "COL", "the reason (default: ADTTE's EVNTDESC or CNSDTDSC)"),
        ("dropout", "VALUE", "the reasons that count as dropping out (default: proposed)"),
        ("reason_meanings", "VALUE=MEANING", "for single reasons: dropout, no dropout or by time"),
    ],
    "reading: the file": [
        ("sheet", "NAME", "the sheet of a workbook, or the data frame of an R file"),
        ("header_row", "N", "the row of the column names"),
        ("encoding", "NAME", "the text encoding, such as cp1250"),
        ("delimiter", "", "what parts the cells"),
        ("decimal", "", "the decimal mark"),
        ("missing", "VALUE", "more spellings of a missing value"),
        ("not_missing", "VALUE", "labels, such as NA, that are not missing values"),
    ],
    "reading: remedies": [
        ("confirm", "KIND", "answer a question with: it is right as it is; each prints its kind"),
        ("recode", "COL:OLD=NEW", "read one value of a column as another, or with no NEW as empty"),
        ("copied_rows", "", "keep one of the rows that were pasted twice"),
        ("zero_times", "", "use half the smallest positive time, or leave the patient out"),
        ("late_progression", "", "extend the last contact, cut the time, or leave the patient out"),
        ("unusable_rows", "", "leave out patients with a missing, negative or unreadable value"),
        ("empty_flags", "", "where a flag marks events only, read its empty cells as no event"),
        ("repeated_ids", "", "keep rows of one identifier apart, leave them out, or merge them"),
        ("mismatched_times", "", "align two times derived differently, or add a gap to its start"),
        ("placeholder_times", "", "how to read a 9999, a 0 for none, or a date in the future"),
        ("swapped_dates", "", "swap back the days and months that Excel swapped"),
        ("partial_dates", "", "take the middle of the month or year where the day is not given"),
        ("undated_events", "", "date by a stated rule an event whose date is not known"),
        ("missing_covariates", "", "fill in from both arms (default), or use complete cases"),
        ("no_events", "", "read a trial with an arm that has no deaths or no progressions"),
    ],
}


def choice_form(choice: str, placeholder: str) -> dict[str, Any]:
    if choice == "pfs":
        return {"action": "store_true"}
    if choice in OPTIONS:
        return {"choices": OPTIONS[choice], "type": str.lower}
    if choice in LIST_CHOICES:
        return {"metavar": placeholder, "nargs": "*", "action": "extend"}
    return {"metavar": placeholder, "type": int if choice == "header_row" else str}


def checked_choice(choice: str, value: object) -> object:
    return getattr(Mapping().with_choices(**{choice: value}), choice)
