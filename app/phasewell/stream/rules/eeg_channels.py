"""Judging a montage as a whole: which channels that pass for EEG are not, beside the others."""

import re
from collections.abc import Container, Sequence
from dataclasses import replace

from phasewell.errors import listing
from phasewell.messages import Message
from phasewell.setting_names import named
from phasewell.stream.channels.names import electrode, is_ear, without_reference
from phasewell.stream.info import Channel, StreamInfo
from phasewell.stream.rules.channels import doubting_strangers

_EYE = re.compile(
    r"[HV]EO[LRUD]?\d?|[LR]OC\d?|[LIS]O[12LRZ]|.*EYES?([\s_-].*)?|EYE[LR\d]|[LR]EYE", re.IGNORECASE
)
"""Horizontal and vertical; left and right outer canthus; lateral, infra- and supraorbital."""
_SLEEP_EYES = ("E1", "E2")
"""What sleep laboratories call the eyes, and what an EGI net calls two of its electrodes."""
_EXTERNAL = re.compile(
    r"(EXG|EXT?|BIP|DC|ANA|MISC)([\s_-]?(CH|CHANNEL)?[\s_-]?\d+)?", re.IGNORECASE
)
"""An amplifier's spare inputs, which labs use for the eyes, the mastoids, muscles and sensors."""
_FEWEST_ON_SCALP = 2
"""So many other channels make a scalp montage. With fewer, the spare inputs are the EEG."""


def with_judged_montage(info: StreamInfo, certain: Container[int] = ()) -> StreamInfo:
    """Give another kind to the channels that are no EEG, to judge by the names of all.

    Beside a scalp montage, an eye's name is EOG, and a spare input is auxiliary. So is a stranger,
    unless its row is `certain`. A warning names whatever is only presumed to be no EEG.
    """
    sites = {
        row: without_reference(channel.name).upper()
        for row, channel in enumerate(info.channels)
        if channel.kind == "eeg"
    }
    eyes = _eye_rows(sites)
    spares = [row for row, site in sites.items() if _EXTERNAL.fullmatch(site)]
    others = sites.keys() - eyes - set(spares)
    n_on_scalp = sum(not is_ear(sites[row]) for row in others)
    if n_on_scalp < _FEWEST_ON_SCALP:
        spares = []
    if not others and not any(map(_EXTERNAL.fullmatch, sites.values())):
        eyes = set()  # A recording of the eyes alone is still one to work with.

    channels = list(info.channels)
    for row in eyes:
        channels[row] = replace(channels[row], kind="eog")
    for row in spares:
        channels[row] = replace(channels[row], kind="aux")
    judged, warnings = doubting_strangers(info.name, channels, certain)
    if spares:
        warnings.append(_spares_warning(info.name, [channels[row] for row in spares]))
    return replace(info, channels=judged, warnings=(*info.warnings, *warnings))


def _eye_rows(sites: dict[int, str]) -> set[int]:
    """Return the rows with an eye's name, but for such as LO1 where an LO3 shows it is numbered."""
    names = set(sites.values())
    has_electrodes = any(electrode(site) for site in names)
    return {
        row
        for row, site in sites.items()
        if (_EYE.fullmatch(site) or (site in _SLEEP_EYES and has_electrodes))
        and not _is_of_a_bank(site, names)
    }


def _is_of_a_bank(site: str, names: set[str]) -> bool:
    bank = site.rstrip("0123456789")
    numbers = (name.removeprefix(bank) for name in names if name.startswith(bank))
    return bank != site and any(number.isdecimal() and int(number) > 2 for number in numbers)


def _spares_warning(source: str, spares: Sequence[Channel]) -> Message:
    return Message(
        "{source}: taken as auxiliary, since they are spare inputs beside a scalp montage: "
        "{channels}. If that is EEG, name it in {setting}.",
        source=source,
        channels=listing((channel.name for channel in spares), 12),
        setting=named("channels"),
    )
