"""What a channel records, told from its declared type or else from its name."""

import re
from typing import get_args

from phasewell.stream.info import ChannelKind
from phasewell.stream.names import is_reference_pair

KINDS: dict[str, ChannelKind] = {kind: kind for kind in get_args(ChannelKind)}
VAGUE_TYPES = ("", "eeg", "exg", "data", "signal")
"""What LSL programs declare for every channel alike."""

_KIND_BY_NAME: dict[ChannelKind, str] = {
    "eog": r"EOG|^(LOC|ROC)\b",
    "ecg": r"ECG|EKG",
    "emg": r"EMG",
    "trigger": r"^(STATUS|TRIG|TRG|STI(\b|\d)|STIM|MARKER|MKR|EVENT|DIG(ITAL)?[\s_]?(\d|IN))"
    r"|TRIG(GER)?$",
    "aux": r"^(AUX|ACC|GYRO|RESP|TEMP|SA?O2|SPO2|GSR|EDA\b|PULSE|PLET|PPG|PHOTIC|ERG\d|BATTERY"
    r"|COUNTER|REF_EEG|-$)|\bAUX\b",
}
_KIND_BY_TYPE: dict[str, ChannelKind] = {
    **dict.fromkeys(("eeg", "ecog", "seeg", "dbs"), "eeg"),
    **dict.fromkeys(("eog", "heog", "veog"), "eog"),
    **dict.fromkeys(("ecg", "ekg"), "ecg"),
    "emg": "emg",
    **dict.fromkeys(("stim", "trig", "trg", "trigger", "marker", "markers"), "trigger"),
}


def kind_by_name(name: str) -> ChannelKind:
    """For formats that declare no types. A name that says nothing else is EEG."""
    for kind, pattern in _KIND_BY_NAME.items():
        if re.search(pattern, name, re.IGNORECASE):
            return kind
    return "aux" if is_reference_pair(name) else "eeg"


def kind_by_type(declared: str) -> ChannelKind:
    """From a channel type of MNE, BIDS or LSL."""
    return _KIND_BY_TYPE.get(declared.strip().casefold(), "aux")
