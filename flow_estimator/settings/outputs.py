"""Settings of what the node publishes."""

from __future__ import annotations

from dataclasses import dataclass

from flow_estimator.settings.declaration import setting


@dataclass(frozen=True)
class OutputSettings:
    rate: float = setting(
        1.0,
        "How often ~/flow and the topics that go with it are published. Below 0.5, "
        "each update of the filter is also published at once.",
        unit="Hz",
        limits=(0.01, 50.0),
    )
    frame_id: str = setting(
        "",
        "The east-north-up frame that the flow is published in. Empty takes the input's world "
        "frame, or odom where it names none.",
    )
    body_frame_id: str = setting(
        "base_link", "The frame of the velocities that turn with the vehicle."
    )
    marker_scale: float = setting(
        20.0,
        "The markers show the drift over this time.",
        unit="s",
        limits=(0.01, 3600.0),
    )

    @property
    def follows_updates(self) -> bool:
        """Whether the timer is so slow that each update of the filter is published at once too."""
        return self.rate < 0.5
