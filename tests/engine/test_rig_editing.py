"""Changing a rig's text, against the standard library's reading of it."""

import re
import tomllib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from phasewell.engine.devices.rig import bundled_rigs
from phasewell.engine.devices.rig_editing import edited, value_in

BY_HAND = """\
# Booth 2
Title = "A # in a name"   # not a comment before this
speaker = { device = 'x' }  # inline
montage.Mains-Hz = 50  # dotted

[SOURCE]  # heading
Driver = "cyton"  # the old one
gain = 24  # twice
sfreq = 250  # twice

[[outputs]]  # to the other booth
driver = "LSL"
# address = "B"

[[outputs]]
driver = "serial"
address = "COM4"  # left socket
"""
TEXTS = [BY_HAND, *(path.read_text("utf-8") for path in bundled_rigs().values())]
VALUES = st.none() | st.integers(0, 9) | st.text('a#"\\ñ', max_size=4) | st.just(["C3", "C4"])
KEYS = [
    "title",
    "source.driver",
    "source.gain",
    "source.sfreq",
    "source.grass.gain",
    "montage.channels",
]
KEYS += ["montage.mains_hz", "speaker.device", "screen.number", "outputs.serial.address"]


def comments(text):
    """No string in these files has a space on both sides of a #, but for one."""
    return re.findall(r"(?:^|\s)(# .*)", text.replace("A # in", "A in"), re.M)


@given(st.sampled_from(TEXTS), st.dictionaries(st.sampled_from(KEYS), VALUES))
def test_only_what_is_named_changes_and_every_comment_survives(text, changes):
    new = edited(text, changes)
    before, after = tomllib.loads(text), tomllib.loads(new)
    for key in (*KEYS, "outputs.lsl", "microphone", "source.grass.lowpass_hz"):
        assert value_in(after, key) == changes.get(key, value_in(before, key)), key
    assert sorted(comments(new)) == sorted(comments(text))


@pytest.mark.parametrize("text", TEXTS, ids=len)
def test_no_change_changes_no_byte(text):
    assert edited(text, {}) == text


def test_an_output_is_taken_out_or_added_whole():
    without = edited(BY_HAND, {"outputs.lsl": None})
    assert tomllib.loads(without)["outputs"] == [{"driver": "serial", "address": "COM4"}]
    assert sorted(comments(without)) == sorted(comments(BY_HAND))
    assert tomllib.loads(edited(TEXTS[1], {"outputs.lsl": {}}))["outputs"] == [{"driver": "lsl"}]
