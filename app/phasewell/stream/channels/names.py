"""Channel names as files spell them: `FP1`, `Fc5.`, `EEG T3-REF`."""

import re
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache

_ROWS = (
    "N NFp Fp AFp AF AFF F FFC FFT FC FT FCC FTT C T CCP TTP CP TP CPP TPP P PPO PO POO O OI I A M"
)
"""The letters with which an electrode's name begins: 10-5's rows, then ears and mastoids."""
_ROW_SPELLING = {row.upper(): row for row in _ROWS.split()}
_ELECTRODE = re.compile(r"(?P<row>[A-Z]+?)(?P<place>(?:Z|10|[1-9])H?)")
"""An electrode's name in capitals. Z is the midline, and H a half step of 10-5."""
_EEG_PREFIX = re.compile(r"^(EEG|RAW)[\s:_.-]+", re.IGNORECASE)
_REFERENCE_SUFFIX = re.compile(
    r"\s*[-:/_]\s*(REF\d?|LE|RE|AR|AVG?|CAR|A[12]|M[12]|A1A2|A12|AA)$", re.IGNORECASE
)
_MODERN_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_EARS = {"A1", "A2", "M1", "M2"}


@lru_cache(maxsize=4096)
def electrode(name: str) -> str | None:
    """Return the 10-20, 10-10 or 10-5 electrode that a channel name stands for, if any.

    It comes in standard spelling: `EEG FP1-REF` gives `Fp1`.
    """
    site = without_reference(name).upper()
    match = _ELECTRODE.fullmatch(site)
    if match is None or match["row"] not in _ROW_SPELLING:
        return None
    if site in _EARS and site != _without_prefix(name).upper():
        return None  # One ear against the other is a reference pair, not a site.
    return _ROW_SPELLING[match["row"]] + match["place"].lower()


def modern(site: str) -> str:
    """Return an electrode's present name. Four were renamed when 10-20 grew into 10-10."""
    return _MODERN_NAMES.get(site, site)


def name_key(name: str) -> str:
    """Return a text that is the same for all spellings of one channel."""
    if site := electrode(name):
        return modern(site).casefold()
    return _without_prefix(name).casefold()


def tidy_names(names: Sequence[str]) -> list[str]:
    """Give channels unique names, in standard spelling wherever that keeps them apart.

    A channel with no name is called after its row, as in `Ch3`. A second `Cz` becomes `Cz (2)`.
    """
    trimmed_names = [_trimmed(name) or f"Ch{row + 1}" for row, name in enumerate(names)]
    standard_names = [electrode(name) or name for name in trimmed_names]
    n_uses = Counter(standard_names)
    taken: set[str] = set()
    tidied = []
    for trimmed, standard in zip(trimmed_names, standard_names, strict=True):
        name = _free_name(standard if n_uses[standard] == 1 else trimmed, taken)
        taken.add(name)
        tidied.append(name)
    return tidied


def without_reference(name: str) -> str:
    """Return a channel's own site, without a prefix or a reference: `EEG LOC-REF` gives `LOC`."""
    return _trimmed(_REFERENCE_SUFFIX.sub("", _without_prefix(name)))


def is_ear(name: str) -> bool:
    """Tell whether a channel lies on an ear or a mastoid."""
    return electrode(name) in _EARS


def is_reference_pair(name: str) -> bool:
    """Tell whether a channel is one ear or mastoid against the other, such as `EEG A2-A1`."""
    sites = _without_prefix(name).upper().split("-")
    return len(sites) == 2 and all(site.strip() in _EARS for site in sites)


def _free_name(stem: str, taken: set[str]) -> str:
    name = stem
    number = 1
    while name in taken:
        number += 1
        name = f"{stem} ({number})"
    return name


def _without_prefix(name: str) -> str:
    return _EEG_PREFIX.sub("", _trimmed(name))


def _trimmed(name: str) -> str:
    """Take off the spaces, dots and null bytes with which files pad a name."""
    return name.strip().strip(".\0").strip()
