"""Holding cues to their tolerance: noticing what went wrong, and repeating the trial it spoiled.

`watched` says which cues matter. The presenter tells `watch` of each one that it hands over, and
the devices report when it really came. `checks` compares the two, `gaps` looks for lost EEG, and
`standstills` notices when a thread or the whole computer stood still. Then `spoiled` discards the
trial and tells the operator, and `repeats` finds it a new place in its run.

`screen_queue` keeps a window that has fallen behind from hurrying through the screens it missed.
"""
