"""The kinds of question that "it is right as it is" can answer."""

# Some are followed by a colon and what they are about, such as a column.
KINDS = (
    # The patients
    "population",
    "copies",
    "left-out-arm",
    "as-treated",
    "missing-patients",
    "remedy",
    # Two files
    "files-disagree",
    "start-dates",
    "scans-disagree",
    # The events
    "unused-column",
    "no-flag",
    "reversed-flag",
    "swapped-endpoints",
    "unmatched-deaths",
    "other-values",
    "new-values",
    "unknown-as-none",
    "reasons",
    # The times
    "not-durations",
    "time-unit",
    "derived-differently",
    "interval-flag",
    "unequal-scans",
    "schedule",
    # The baseline
    "after-randomization",
    "missing-code",
)


def kind_of(key: str) -> str:
    return key.partition(":")[0]


def remedy_key(choice: str) -> str:
    return "remedy:" + choice.replace("_", "-")
