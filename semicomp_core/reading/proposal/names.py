"""What the name of a column, or of an endpoint, says about it."""

import re
from collections.abc import Iterable

from semicomp_core.reading.spelling import name_key
from semicomp_core.reading.table import Table

_PROGRESSION_FREE = "(progression|recurrence|relapse|disease|event)free(survival)?|[prde]fs"
_SUBJECTS = {
    "progression": (
        f"{_PROGRESSION_FREE}|(disease)?h?prog(ress(ion|ed)?)?|ttp|ttr|rec(ur(rence|red)?)?"
        "|relapsed?|rel|pd|hosp(itali[sz]ation)?|nonterminal"
    ),
    "death": "death|dead|died|dth|os|(overall)?surv(ival)?|vital|terminal|mortality",
}
_KINDS = {
    "time": "time|t|tm|days?|weeks?|months?|mos?|years?|yrs?|dur(ation)?|aval",
    "event": "event|evt|status|stat|ind(icator)?|flag|fl|cnsr|cens(or(ed|ing)?)?|yn",
    "date": "date|dt|dtc|dat",
}
_FILLER = "|".join([*_KINDS.values(), "to|of|in|is|first"])
_OUTCOMES = {
    subject: re.compile(
        f"(?P<before>({_FILLER}){{0,3}})(?P<word>{words})(?P<after>({_FILLER}){{0,3}})"
    )
    for subject, words in _SUBJECTS.items()
}
_AMBIGUOUS = ("ttr", "rec", "rel")
# As in R's rotterdam and mgus2.
_SHORT_OUTCOMES = {
    "rtime": ("progression", "time"),
    "ptime": ("progression", "time"),
    "pstat": ("progression", "event"),
    "dtime": ("death", "time"),
    "futime": ("death", "time"),
    "fustat": ("death", "event"),
}
_TIME = f"({_KINDS['time']})"
_DATE = "(date|dt|dtc|dat)"
_UNIT = "(in)?(days|weeks|months|years)?"
_ARM = "(arm|group|grp|treat(ment)?|trt|tx|rx|therapy|drug)"
_PLANNED = "(rand(om(i[sz](ed|ation))?)?|assign(ed|ment)?|alloc(at(ed|ion))?|planned|itt|intended)"
_AS_RANDOMIZED = (
    f"{_PLANNED}(to)?{_ARM}{{1,2}}|{_ARM}{{1,2}}(as|at)?{_PLANNED}|{_PLANNED}to|allocation"
    "|assignment|trt(01)?pn?"
)
_AS_TREATED = "receiv|actual|astreated|given|taken|crossover|switch|^trt(\\d\\d)?an?$|^actarm"
_LAST_CONTACT = (
    "last(contact|seen|visit|fu|fup|followup|knownalive|alive)|followup|fup?|censor(ing)?"
)
_RANDOMIZATION_DATE = f"rand(om(i[sz](ation|ed))?)?{_DATE}|date(of)?rand(om(i[sz](ation|ed))?)?"
# One word of a longer name, such as "distant_recurrence_date".
_OUTCOME_WORDS = {
    "progression": "progress(ion|ed)|recur(rence|red)?|relapsed?|ttp|[prd]fs",
    "death": "deaths?|dead|died|dth|deceased|mortality|dod|dooc",
}
# Alone, "liver_mets" and "prog_receptor" are baseline values. With a time or a date they are not.
_TIMED_WORDS = "prog|metastas[ie]s|mets"
# With one of these, a name describes the event, or speaks of what came before or after it.
_OTHER_MATTERS = (
    "prior|prev(ious)?|pre|baseline|bl|history|hx|initial|entry|screening|diagnosis|at|from|since"
    "|post|after|subsequent|second|[2-9]|or|risk|score|prob(ability)?|pred(icted)?|type|sites?"
    "|reason|number|count|n|imputed|imputation|known|no|not|without|free"
)
# The sites of a progression and the causes of a death. Any one of them makes the event.
_PARTS = (
    "local|loco|regional|locoregional|distant|nodal|systemic|contralateral|ipsilateral|cns|brain"
    "|bone|liver|lung|visceral|intracranial|extracranial|marrow|extramedullary|non|cancer|noncancer"
    "|tumou?r|disease|related|unrelated|specific|other|unknown|causes?|cv|noncv|cvd|cardiac"
    "|cardiovascular|noncardiovascular|noncardiac|vascular|toxic|toxicity|treatment|breast|prostate"
)
_OTHER_MEANINGS = "respon|recover|remission|resol|therapeutic"
# For each choice, patterns from the most to the least telling.
_PREFERRED = {
    "arm": (
        *("trt01p", "trtp", "arm", "armcd", "trt01pn|trtpn"),
        # Only these of _AS_RANDOMIZED outrank "treatment": a "planned therapy" may be no arm.
        "(randomi[sz]ed|assigned|planned|study|treatment|trt)(arm|group|treatment)|allocation",
        "treatment|treat|trt|trtab|rx",
        "group|grp|tx|therapy", _AS_RANDOMIZED,
    ),
    "id": ("usubjid", "(subj(ect)?|pat(ient)?|pt|participant|record|case)(id|no|nr|num(ber)?)"
           , "id|pid", "patient|subject|participant"),
    "endpoint": ("paramcd", "etype|eventtype|endpoint|param(eter)?", "type|outcome|event"),
    "time": ("aval", f"(event)?time{_UNIT}|t?stop|days?|weeks|months|years",
             "(visit|study|assessment|obs)(time|days?|weeks?|months?)|week|month"),
    "stop_time": (f"t?(stop|end|exit)(time|day)?{_UNIT}|time(stop|end)",),
    "start_time": (f"t?(start|begin|entry|enter)(time|day)?{_UNIT}|timestart",),
    "entry_time": (f"tstart|((late|delayed)?entry|(left)?trunc(ation)?)(time|day)?{_UNIT}",),
    "origin_state": ("from(state)?",),
    "target_state": ("to(state)?", "trans(ition)?"),
    "last_contact_time": (f"{_TIME}?(to|of)?({_LAST_CONTACT}){_TIME}?{_UNIT}",),
    "status": ("cnsr", "status|eventstatus|censored", "event|cens(or)?", "eventtype|etype|type",
               "(disease|health)?state|to(state)?"),
    "start_date": (
        f"{_RANDOMIZATION_DATE}|randomi[sz]ed",
        f"(entry|start|enrol+(ment)?|baseline){_DATE}|date(of)?(entry|enrol+ment)|entry",
    ),
    "randomization_date": (_RANDOMIZATION_DATE,),
    "last_contact_date": (
        "lstalvdt",
        f"(date(of)?)?last(contact|seen|fu|followup|knownalive|alive)?{_DATE}?",
    ),
    "last_assessment_date": (f"(date(of)?)?last(tumou?r)?(assess(ment)?|scan){_DATE}?",),
    "last_clear_time": (f"({_TIME}|{_DATE})?(of)?last(clear|negative)(scan|assess(ment)?|visit)?"
                        f"({_TIME}|{_DATE})?{_UNIT}",),
    "assessment_date": ("adt", "rsdtc", f"(scan|visit|assessment)?{_DATE}"),
    "assessment_time": ("ady", "rsdy", f"(scan|visit|study|assessment)?{_TIME}{_UNIT}"),
    "assessment_result": ("avalc", "rsstresc",
                          "(overall)?response|result|(disease)?(state|status)"),
}  # fmt: skip
_UNIT_WORDS = {
    "days": "days?",
    "weeks": "weeks?|wks?",
    "months": "months?|mos?|mths?",
    "years": "years?|yrs?",
}


def outcome_named(name: str) -> tuple[str, str | None] | None:
    """Whose column this is, "progression" or "death", and its kind if the name tells."""
    key = name_key(name)
    if key in _SHORT_OUTCOMES:
        return _SHORT_OUTCOMES[key]
    for subject, pattern in _OUTCOMES.items():
        if found := pattern.fullmatch(key):
            rest = found["before"] + found["after"]
            for kind in ("date", "time", "event"):
                if re.search(_KINDS[kind].replace("|t|", "|^t$|"), rest):
                    return subject, kind
            return subject, None
    return None


def outcome_spoken_of(name: str) -> str | None:
    """ "progression" or "death", also where the name has more words, as "cancer_death" has."""
    if named := outcome_named(name):
        return None if outcome_word(name) in _AMBIGUOUS else named[0]
    words = _words(name)
    events = [
        event
        for event, pattern in _OUTCOME_WORDS.items()
        if any(re.fullmatch(pattern, word) for word in words)
    ]
    is_timed = any(_is(kind, word) for kind in ("time", "date") for word in words)
    if not events and is_timed and any(re.fullmatch(_TIMED_WORDS, word) for word in words):
        events = ["progression"]
    is_other = any(re.fullmatch(_OTHER_MATTERS, word) for word in words)
    return events[0] if len(events) == 1 and not is_other else None


def kind_named(name: str) -> str | None:
    """ "date", "time" or "event", if the name of an outcome's column tells."""
    if named := outcome_named(name):
        return named[1]
    words = _words(name) if outcome_spoken_of(name) else []
    kinds = (kind for kind in ("date", "time", "event") for word in words if _is(kind, word))
    return next(kinds, None)


def qualifiers(name: str) -> frozenset[str]:
    """The words that tell one column of an outcome from another, such as "distant"."""
    if outcome_named(name):
        return frozenset()
    plain = "|".join([_FILLER, *_OUTCOME_WORDS.values(), _TIMED_WORDS, "due|by"])
    words = _words(name)
    sites = ["distant"] if any(re.fullmatch("metasta.*|mets", word) for word in words) else []
    return frozenset([*sites, *(word for word in words if not re.fullmatch(plain, word))])


def names_a_part(name: str) -> bool:
    """Whether it is for one site of progression or one cause of death."""
    own = qualifiers(name)
    return bool(own) and all(re.fullmatch(_PARTS, word) for word in own) and not counts_deaths(name)


def censors_at_death(name: str) -> bool:
    """Whether this is an endpoint such as time to progression, whose events are never deaths."""
    ends = "(disease|tumou?r|radiographic|first)*(prog|recur|relaps)"
    key = name_key(name)
    return bool(re.search(f"^tt[pr]|(time|days|months)to{ends}", key)) and "death" not in key


def _words(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower()
    spaced = re.sub("^dth|deaths?|recurrence|relapsed?|progression", r" \g<0> ", spaced)
    return re.findall(r"[^\W\d_]+|\d+", spaced)


def _is(kind: str, word: str) -> bool:
    return bool(re.fullmatch(_KINDS[kind], word))


def counts_deaths(name: str) -> bool:
    """Whether this is an endpoint such as PFS, whose events include deaths."""
    return bool(re.search(_PROGRESSION_FREE, name_key(name)))


def is_doubtful(name: str, title: str, rivals: Iterable[str]) -> bool:
    """Whether a short name such as TTR, time to recurrence or to response, may mean the other.

    It may if its title does not speak of progression, or if a rival name has a better claim.
    """
    if outcome_word(name) not in _AMBIGUOUS:
        return False
    if title and name_key(title) != name_key(name):
        return bool(re.search(_OTHER_MEANINGS, title.lower())) or not speaks_of_progression(title)
    return any(speaks_of_progression(r) or re.search(_OTHER_MEANINGS, r.lower()) for r in rivals)


def outcome_word(name: str) -> str | None:
    """The part of a name that names its endpoint, such as "pfs" in PFS_months."""
    found = (pattern.fullmatch(name_key(name)) for pattern in _OUTCOMES.values())
    return next((match["word"] for match in found if match), None)


def speaks_of_progression(text: str) -> bool:
    return bool(re.search("prog(?!n|est|ram)|recur|relaps|free|ttp|[prde]fs", name_key(text)))


def says_free_of(text: str) -> bool:
    """Whether a flag under this name or title may be 1 for those who had no event."""
    return bool(re.search("free|^(no|not|without)(prog|rel|rec|event|dis)|absen", name_key(text)))


def says_as_randomized(name: str) -> bool:
    return bool(re.fullmatch(_AS_RANDOMIZED, name_key(name)))


def is_planned_arm(name: str) -> bool:
    """By CDISC's names."""
    return bool(re.fullmatch("trt(01)?pn?|arm(cd)?", name_key(name)))


def hints_at_randomized(text: str) -> bool:
    """Such a column is the arm if it has the arm's labels, but may also be a yes/no flag."""
    key = name_key(text)
    return bool(re.search("random|assign|allocat|inten", key)) and "strat" not in key


def says_as_treated(text: str) -> bool:
    return bool(re.search(_AS_TREATED, name_key(text)))


def preferred_columns(table: Table, choice: str, among: list[str] | None = None) -> list[str]:
    """The columns with the most telling names for a choice. More than one is a tie."""
    keys = {column: name_key(column) for column in (table.columns if among is None else among)}
    for pattern in _PREFERRED[choice]:
        if found := [column for column, key in keys.items() if re.fullmatch(pattern, key)]:
            return found
    return []


def is_named_as(name: str, choice: str) -> bool:
    return any(re.fullmatch(pattern, name_key(name)) for pattern in _PREFERRED[choice])


def unit_named(name: str) -> str | None:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).lower()
    units = [unit for unit, word in _UNIT_WORDS.items() if re.search(rf"\b({word})\b", words)]
    return units[0] if len(units) == 1 else None
