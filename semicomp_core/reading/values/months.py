"""The names of the months in Europe's languages, from Unicode's CLDR by way of Babel."""

import functools
import re
import unicodedata

from babel import Locale

_LANGUAGES = "bg ca cs da de el es et fi fr hr hu is it lt lv nb nl pl pt ro ru sk sl sv tr uk"


def month_numbers(words: set[str]) -> dict[str, int]:
    """Read in the languages that know most of the words: "lip" is Polish July and Croatian June."""
    english = _known("en", words)
    if len(english) == len(words):
        return english
    readings = [english, *(_known(language, words) for language in _LANGUAGES.split())]
    most = max(map(len, readings))
    pairs = {pair for reading in readings if len(reading) == most for pair in reading.items()}
    agreed = {word: month for word, month in pairs if sum(word == w for w, _ in pairs) == 1}
    # English fills in only for words that the file's language lacks: "mar" is Finnish November.
    return {word: month for word, month in english.items() if word not in dict(pairs)} | agreed


def _known(language: str, words: set[str]) -> dict[str, int]:
    names, known = _names(language), {}
    for word in words:
        key = _unaccented(word)
        months = {names[key]} if key in names else {names[n] for n in names if n.startswith(key)}
        if len(months) == 1:
            known[word] = months.pop()
    return known


@functools.cache
def _names(language: str) -> dict[str, int]:
    forms = Locale(language).months.values()
    # Windows writes "Mrz", and keyboards without umlauts "Maerz".
    return ({"mrz": 3, "maerz": 3} if language == "de" else {}) | {
        _unaccented(name): number
        for form in forms
        for width in ("abbreviated", "wide")
        for number, name in form[width].items()
    }


def _unaccented(word: str) -> str:
    return re.sub(r"\W", "", unicodedata.normalize("NFD", word.casefold()))
