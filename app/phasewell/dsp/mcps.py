"""mCPS: clustering channels by phase.

The method is from Porta-García and others, Computational Intelligence and Neuroscience 2018,
article 2406909. With z each channel's unit phasor, and R(set) the length of the mean of z over
a set:

1. Channel i's candidate is i with every later j for which R({i, j}) > r.
2. Drop each candidate that is empty or inside another. Of equal ones keep the first.
3. The candidate of greatest R becomes a cluster (the first, on a tie). Remove its channels from
   the others and return to 2.

Step 2 is our reading; `docs/methods.md` says why.

The kernel clusters 32 samples at once, one in each lane of a vector, so it hardly branches on the
data. A set of channels is `n_words` words of 32 bits, in which channel c is bit c % 32 of word
c // 32. The kernel's arrays are all flat, with the lanes innermost:

- `real` and `imaginary` are (channel, lane).
- `proposals`, `candidates` and `clusters` are lists of sets, shaped (slot, word, lane).
- Slot i of `proposals` holds channel i's candidate, as step 1 makes it.
- In `candidates` each lane lists those that are left, in order from slot 0. The slots beyond its
  last are empty.
- Slot k of `clusters` holds what step 3 chose in round k. It is empty in a lane that was done.
"""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from phasewell.arrays import Clusters, Ints, Signal
from phasewell.dsp.kernels.simd import (
    ALL_LANES,
    LANES,
    aligned_zeros,
    as_floats,
    count_each,
    equal,
    greater,
    inlined,
    kernel,
    load,
    lowest,
    multiply_add,
    select,
    smaller,
    splat,
    store,
    union,
    without,
)
from phasewell.dsp.kernels.transposing import transpose
from phasewell.errors import UserError
from phasewell.messages import Message
from phasewell.setting_names import named

MAX_CHANNELS = 256

_Words = NDArray[np.uint32]
_Width = tuple[int, ...]

_WORD_BITS = 32
_TIE = np.float32(3e-7)  # Values of R squared that differ by float32 rounding alone are a tie.
_LEAST_POWER = 1e-36  # A coefficient has a phase if its squared length lies between these two,
_MOST_POWER = 1e38  # which are near the ends of the range of float32.


def mcps(coefficients: ArrayLike, threshold: float = 0.85) -> Clusters:
    """Cluster the channels at every sample of complex (..., channels, samples).

    Returns int16 of the same shape: the index of the first channel of each channel's cluster,
    or -1 where the coefficient is zero or not finite. Only the phases count.
    """
    values = np.asarray(coefficients)
    if values.ndim < 2 or values.dtype.kind != "c":
        raise UserError(
            Message(
                "mCPS takes complex coefficients shaped (..., channels, samples). "
                "For phases in radians, pass numpy.exp(1j * phases)."
            )
        )
    n_channels = values.shape[-2]
    check_channel_count(n_channels)
    check_threshold(threshold)
    by_sample = np.ascontiguousarray(values.swapaxes(-1, -2), dtype=np.complex64)
    labels = np.empty(by_sample.size + LANES, dtype=np.int16)  # With slack for the last vector.
    # R({i, j})² is (1 + cosine) / 2, where the cosine is Re(z_i conj(z_j)). So the test of step 1
    # needs no angle and no root.
    min_cosine = np.float32(2 * threshold**2 - 1)
    phasors = by_sample.ravel().view(np.int64)
    _cluster_all(phasors, n_channels, min_cosine, labels, _width(n_channels))
    return labels[: by_sample.size].reshape(by_sample.shape).swapaxes(-1, -2)


def cluster_label(members: Iterable[int], n_channels: int) -> str:
    """Return a cluster's name: its members as bits, first channel highest, in hexadecimal.

    Of eight channels, `80` is the first alone, and `FF` is all of them.
    """
    bits = sum(1 << (n_channels - 1 - int(channel)) for channel in set(members))
    n_digits = math.ceil(n_channels / 4)
    return f"{bits:0{n_digits}X}"


def check_channel_count(n_channels: int) -> None:
    if not 1 <= n_channels <= MAX_CHANNELS:
        raise UserError(
            Message(
                "mCPS takes 1 to {most} channels, but there are {n_channels}. "
                "Choose some with {setting}.",
                most=MAX_CHANNELS,
                n_channels=n_channels,
                setting=named("channels"),
            ),
            setting="channels",
        )


def check_threshold(threshold: float) -> None:
    if not 0 < threshold < 1:
        raise UserError(
            Message("The threshold r must lie between 0 and 1, not {r:g}. Try 0.85.", r=threshold)
        )


def _width(n_channels: int) -> _Width:
    """Return a tuple that is as long as a set of channels has words: 1, 2, 4 or 8.

    Its length is part of its type, so numba compiles a kernel per width and unrolls over words.
    """
    last_word = (n_channels - 1) // _WORD_BITS
    return (0,) * (1 << last_word.bit_length())


@kernel
def _cluster_all(
    phasors: Ints, n_channels: int, min_cosine: np.float32, labels: Clusters, width: _Width
) -> None:
    """Cluster every sample, a tile of 32 at a time. Both arrays are flat (samples, channels).

    A phasor travels as the 64 bits of a complex64, so that it can be transposed as an integer.
    """
    n_words = len(width)
    tile_size = n_channels * LANES
    tile = aligned_zeros(tile_size, np.int64)
    real = aligned_zeros(tile_size, np.float32)
    imaginary = aligned_zeros(tile_size, np.float32)
    list_size = _place(n_channels + 1, 0, n_words)  # The last slot always stays empty.
    proposals = aligned_zeros(list_size, np.uint32)
    candidates = aligned_zeros(list_size, np.uint32)
    clusters = aligned_zeros(list_size, np.uint32)
    for first in range(0, len(phasors), tile_size):
        n_samples = min((len(phasors) - first) // n_channels, LANES)
        if n_samples < LANES:
            tile[:] = 0  # Zero has no phase, so the spare lanes propose nothing.
        transpose(phasors[first:], n_channels, tile, LANES, n_samples, n_channels)
        _to_unit_length(tile.view(np.float32), real, imaginary)
        _propose(real, imaginary, min_cosine, proposals, n_words)
        n_slots = _list_candidates(proposals, n_channels, candidates, n_words)
        n_rounds = 0
        while n_slots:
            _choose_tightest(real, imaginary, candidates, n_slots, clusters, n_rounds, n_words)
            _remove(clusters, n_rounds, candidates, n_slots, n_words)
            n_slots = _drop_those_inside(candidates, n_slots, n_words)
            n_rounds += 1
        _label(clusters, n_rounds, labels[first:], n_samples, n_channels, n_words)


@kernel
def _to_unit_length(pairs: Signal, real: Signal, imaginary: Signal) -> None:
    """Scale complex numbers to length 1, and split their parts. One with no phase becomes NaN."""
    for at in range(len(pairs) // 2):
        x, y = pairs[2 * at], pairs[2 * at + 1]
        power = x * x + y * y
        scale = np.float32(1) / np.sqrt(power)
        scale = scale if (power > _LEAST_POWER) & (power < _MOST_POWER) else np.float32(np.nan)
        real[at] = x * scale
        imaginary[at] = y * scale


@inlined
def _propose(
    real: Signal, imaginary: Signal, min_cosine: np.float32, proposals: _Words, n_words: int
) -> None:
    """Do step 1, into `proposals`. The words before a channel's own always stay empty."""
    n_channels = len(real) // LANES
    nothing = splat(np.uint32(0))
    for i in range(n_channels):
        x = load(real, i * LANES)
        y = load(imaginary, i * LANES)
        for word in range(i // _WORD_BITS, n_words):
            members = nothing
            if word == i // _WORD_BITS:
                has_phase = greater(x, splat(np.float32(-2)))  # True of all but NaN.
                members = select(has_phase, _bit(i), nothing)
            first_partner = max(i + 1, word * _WORD_BITS)
            for j in range(first_partner, min((word + 1) * _WORD_BITS, n_channels)):
                cosine = multiply_add(x, load(real, j * LANES), y * load(imaginary, j * LANES))
                members = select(greater(cosine, splat(min_cosine)), members | _bit(j), members)
            store(proposals, _place(i, word, n_words), members)


@inlined
def _list_candidates(proposals: _Words, n_channels: int, candidates: _Words, n_words: int) -> int:
    """Do step 2 on the proposals, into `candidates`, which must be empty. Returns the slots in use.

    A proposal can lie only inside an earlier one, and what lies inside a dropped one lies inside
    its keeper too. So each is tested against the few that have been kept.

    The same loop writes it into each lane's first free slot. Where it proves to lie inside another,
    that slot stays free, and the next proposal overwrites it. The last proposal is empty.
    """
    one = splat(np.uint32(1))
    n_kept = splat(np.uint32(0))
    n_slots = 0
    for i in range(n_channels + 1):
        least_outside = one  # It ends as 0 where the proposal lies inside another, and else as 1.
        for slot in range(n_slots + 1):
            least_outside = smaller(
                least_outside, _outside(proposals, i, candidates, slot, n_words)
            )
            is_free = equal(n_kept, splat(np.uint32(slot)))
            _copy(is_free, proposals, i, candidates, slot, n_words)
        n_kept = n_kept + least_outside
        if equal(n_kept, splat(np.uint32(n_slots + 1))):
            n_slots += 1
    return n_slots


@inlined
def _choose_tightest(
    real: Signal,
    imaginary: Signal,
    candidates: _Words,
    n_slots: int,
    clusters: _Words,
    chosen: int,
    n_words: int,
) -> None:
    """Begin step 3: copy the candidate of greatest R into slot `chosen` of `clusters`.

    (x, y) is the sum of a candidate's phasors, and `size` is their number. The slots go two at a
    time, so that both share each load of a phasor. The slot past the last one is empty.
    """
    _copy(ALL_LANES, candidates, 0, clusters, chosen, n_words)
    if n_slots == 1:
        return
    zero = splat(np.float32(0))
    best_r2 = splat(np.float32(-1))
    for slot in range(0, n_slots, 2):
        x = y = size = zero
        next_x = next_y = next_size = zero
        for word in range(n_words):
            members = load(candidates, _place(slot, word, n_words))
            next_members = load(candidates, _place(slot + 1, word, n_words))
            size = size + as_floats(count_each(members))
            next_size = next_size + as_floats(count_each(next_members))
            waiting = union(members | next_members)  # Channels that no lane holds are passed over.
            lacking = without(splat(np.uint32(waiting)), members)
            next_lacking = without(splat(np.uint32(waiting)), next_members)
            while waiting:
                at = (word * _WORD_BITS + lowest(waiting)) * LANES
                phasor = load(real, at), load(imaginary, at)
                bit = splat(np.uint32(waiting & -waiting))  # The lowest bit alone.
                x, y = _add_unless(lacking & bit, x, y, phasor)
                next_x, next_y = _add_unless(next_lacking & bit, next_x, next_y, phasor)
                waiting &= waiting - 1  # Clears the lowest bit.
        wins, best_r2 = _compare(x, y, size, best_r2)
        _copy(wins, candidates, slot, clusters, chosen, n_words)
        wins, best_r2 = _compare(next_x, next_y, next_size, best_r2)
        _copy(wins, candidates, slot + 1, clusters, chosen, n_words)


@inlined
def _add_unless(bits: Any, x: Any, y: Any, phasor: Any) -> Any:
    """Add a phasor to the sum (x, y), in the lanes in which `bits` is 0.

    Asked this way round, LLVM makes one masked instruction of each sum, and otherwise three.
    """
    lanes = equal(bits, splat(np.uint32(0)))
    return select(lanes, x + phasor[0], x), select(lanes, y + phasor[1], y)


@inlined
def _compare(x: Any, y: Any, size: Any, best_r2: Any) -> tuple[int, Any]:
    """Return the lanes in which a candidate's R squared beats `best_r2`, and the new best."""
    r2 = (x * x + y * y) / (size * size)  # NaN for an empty slot, which therefore never wins.
    wins = greater(r2, best_r2 + splat(_TIE))
    return wins, select(wins, r2, best_r2)


@inlined
def _remove(clusters: _Words, chosen: int, candidates: _Words, n_slots: int, n_words: int) -> None:
    """Go on with step 3: take the chosen cluster's channels from every candidate."""
    for word in range(n_words):
        taken = load(clusters, _place(chosen, word, n_words))
        for slot in range(n_slots):
            at = _place(slot, word, n_words)
            store(candidates, at, without(load(candidates, at), taken))


@inlined
def _drop_those_inside(candidates: _Words, n_slots: int, n_words: int) -> int:
    """Do step 2 again. Where a candidate is dropped, those after it move down by a slot.

    Returns the slots that are still in use.
    """
    nothing = splat(np.uint32(0))
    for slot in range(n_slots - 1, -1, -1):  # Backwards, so that the first of equal ones stays.
        least_outside = splat(np.uint32(1))
        for other in range(n_slots):
            if other != slot:
                outside = _outside(candidates, slot, candidates, other, n_words)
                least_outside = smaller(least_outside, outside)
        is_inside = equal(least_outside, nothing)
        for later in range(slot, n_slots):
            _copy(is_inside, candidates, later + 1, candidates, later, n_words)
    n_in_use = 0
    for slot in range(n_slots):
        anything = _outside(candidates, slot, candidates, n_slots, n_words)  # That one is empty.
        n_in_use += equal(anything, nothing) != ALL_LANES
    return n_in_use


@inlined
def _label(
    clusters: _Words, n_rounds: int, labels: Clusters, n_samples: int, n_channels: int, n_words: int
) -> None:
    """Label each cluster's channels with the number of its first, into flat (samples, channels).

    Here the lanes are 32 channels of one sample, so that a word of a cluster is a set of lanes.
    A sample's last vector spills into the next sample, which overwrites it.
    """
    for sample in range(n_samples):
        for word in range(math.ceil(n_channels / _WORD_BITS)):
            leaders = splat(np.int16(-1))
            for slot in range(n_rounds):
                leader = _first_channel(clusters, slot, sample, n_words)
                members = _word_in_lane(clusters, slot, word, sample, n_words)
                leaders = select(members, splat(np.int16(leader)), leaders)
            store(labels, sample * n_channels + word * _WORD_BITS, leaders)


@inlined
def _first_channel(sets: _Words, slot: int, lane: int, n_words: int) -> int:
    """Return the first channel of one lane's set. For an empty set, the result means nothing."""
    first = 0
    for word in range(n_words - 1, -1, -1):  # Backwards, so that the first word with members wins.
        members = _word_in_lane(sets, slot, word, lane, n_words)
        if members or word == n_words - 1:
            first = word * _WORD_BITS + lowest(members)
    return first


@inlined
def _outside(sets: _Words, slot: int, others: _Words, other: int, n_words: int) -> Any:
    """Return a vector that is 0 in just those lanes in which a set lies inside the other one."""
    outside = splat(np.uint32(0))
    for word in range(n_words):
        members = load(sets, _place(slot, word, n_words))
        outside = outside | without(members, load(others, _place(other, word, n_words)))
    return outside


@inlined
def _copy(lanes: int, source: _Words, slot: int, target: _Words, into: int, n_words: int) -> None:
    """Copy a set from a slot of one list into a slot of another, in the given lanes only."""
    for word in range(n_words):
        members = load(source, _place(slot, word, n_words))
        at = _place(into, word, n_words)
        store(target, at, select(lanes, members, load(target, at)))


@inlined
def _word_in_lane(sets: _Words, slot: int, word: int, lane: int, n_words: int) -> int:
    """Return one word of one lane's set. The unsigned index spares a check for a negative one."""
    return int(np.int64(sets[np.uint64(_place(slot, word, n_words) + lane)]))


@inlined
def _place(slot: int, word: int, n_words: int) -> int:
    """Return where the lanes of a slot's word begin, in a list of sets."""
    return (slot * n_words + word) * LANES


@inlined
def _bit(channel: int) -> Any:
    """Return the channel's bit within its word, in every lane."""
    return splat(np.uint32(1 << (channel & (_WORD_BITS - 1))))
