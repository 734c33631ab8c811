"""The Cyton's byte stream: 33-byte packets with a counter, eight channels and no checksum.

It follows OpenBCI's "Cyton Data Format" and "Cyton Board SDK" pages, and the firmware's source. A
jump of the counter is believed only when the next packet follows on from it.
"""

import struct

import numpy as np

from phasewell.stream import Floats
from phasewell_drivers.counting import PacketCounter

PACKETS_PER_S = 250
COUNTER_PERIOD = 256
FULL_SCALE_UV = 4.5e6  # At a gain of 1.

_SIZE = 33
_HEADER = 0xA0
_FOOTER = 0xC0  # Its low four bits say what the auxiliary bytes are, and 0 is the accelerometer.
_G_PER_COUNT = 0.002 / 16


class Decoder:
    """The samples are the same however the bytes are cut."""

    def __init__(self, gain: int, daisy: bool) -> None:
        self._uv_per_count, self._daisy = FULL_SCALE_UV / gain / (2**23 - 1), daisy
        self._bytes = bytearray()
        self._counter: PacketCounter[bytes] = PacketCounter(COUNTER_PERIOD)
        self._board_half: tuple[int, Floats] | None = None
        self._acceleration_g: Floats = np.zeros(3)
        self._first: int | None = None

    def decode(self, received: bytes) -> list[tuple[int, Floats]]:
        """Each sample's index from 0, and its microvolts followed by X, Y and Z in g."""
        samples = []
        for framed in self._frame(received):
            for number, packet in self._counter.count(framed[1], framed):
                self._note_acceleration(packet)
                if sample := self._sample(number, self._microvolts(packet)):
                    self._first = sample[0] if self._first is None else self._first
                    values = np.concatenate([sample[1], self._acceleration_g])
                    samples.append((sample[0] - self._first, values))
        return samples

    def _frame(self, received: bytes) -> list[bytes]:
        """The header occurs in data too, so the search slides on by a byte until both ends fit."""
        self._bytes += received
        packets, at = [], 0
        while at + _SIZE <= len(self._bytes):
            if self._bytes[at] == _HEADER and self._bytes[at + _SIZE - 1] & 0xF0 == _FOOTER:
                packets.append(bytes(self._bytes[at : at + _SIZE]))
                at += _SIZE
            else:
                at += 1
        del self._bytes[:at]
        return packets

    def _sample(self, number: int, microvolts: Floats) -> tuple[int, Floats] | None:
        """With a Daisy, an odd packet has channels 1-8, and the next has 9-16."""
        if not self._daisy:
            return number, microvolts
        if number % 2:
            self._board_half = (number, microvolts)
        elif self._board_half and self._board_half[0] == number - 1:
            return number // 2, np.concatenate([self._board_half[1], microvolts])
        return None

    def _microvolts(self, packet: bytes) -> Floats:
        counts = [int.from_bytes(packet[at : at + 3], "big", signed=True) for at in range(2, 26, 3)]
        return np.array(counts, dtype=np.float64) * self._uv_per_count

    def _note_acceleration(self, packet: bytes) -> None:
        """One packet in ten has a reading, and the others have zeros."""
        if packet[-1] == _FOOTER and any(counts := struct.unpack(">3h", packet[26:32])):
            self._acceleration_g = np.array(counts) * _G_PER_COUNT
