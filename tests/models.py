from pathlib import Path

FIXTURE = Path(__file__).parent / "fixtures" / "switch-v1.model"
"""Format version 1, trained on eight channels of the simulator, with mCPS features."""

CLUSTERS_FIXTURE = FIXTURE.with_stem("switch-v3-clusters")
"""Format version 3, trained with `clusters_only` on six channels of the simulator."""
