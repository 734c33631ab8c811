"""A sitting under way: presenting a protocol's cues on time, and logging what really happened.

Before the sitting, `apparatus` opens the speaker and the microphone, and puts the devices for cues
on a `Stage`. Then one thread, the cue thread, works through these layers, each calling the next:

- `scheduler` has the whole sitting. It goes from run to run, and takes the operator's commands.
- `run_player` has one run. It goes from trial to trial, pauses, and starts and ends the recording.
- `feedback` has one phase. It chooses what to show, where that depends on the signal.
- `presenter` has one cue. It hands that to the screen and the speaker in time for its deadline.

Each `play` is told when its first cue is due, and returns when the next is. These deadlines are
sums of planned durations, so a cue that is a little late does not delay the rest. `tolerance` deals
with one that is later than that. `timekeeper` gives the time, real or simulated. `feedback` leaves
the phases with a switch to `switch_phases`. `answers` and `responses` take the subject's keys.

`closed_loop` has the signals, the decoder and the sham values that feedback is made from.
`feedback_checks` refuses what cannot be given, and `training` makes a decoder between two runs.

The other modules keep the records. `run_log` writes a run's events, and `blink_marks` suggests
which trials have blinks. `provenance` stores the protocol and its stimuli with each run. `agenda`
follows which runs are done and which are to come, and `state` keeps that on disk.
"""
