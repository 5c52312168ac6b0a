"""The priors that are fitted to logs. Only `python -m benchmarks.fit_priors` changes the numbers.

`priors.py` explains the units.
"""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Fitted:
    # The bank. Roughness is log-uniform between two bounds, and each other level log-normal.
    least_roughness: float = 0.00082  # speed. The steadiest vehicle
    most_roughness: float = 0.084  # speed. The roughest
    spread: float = 2.3  # factor. One sigma of a noise level about its median
    throttle_spread: float = 2.7  # factor. The same, for the throttle
    hull_spread: float = 3.7  # factor. The same, for the sideslip and the speed loss
    flow_spread: float = 2.4  # factor. The same, for the flow's walk, gusts and layers
    temper: float = 0.3  # power. Of the likelihood, in a filter's weight
    memory: float = 980.0  # blocks. After so many, old evidence on the noise counts 1/e as much
    gate: float = 2.7  # sigmas². A larger innovation is an outlier
    reckoning_widening: float = 1.3  # factor. On a dead-reckoned position's sigma

    # Errors of the speed and of the crab angle.
    brief: float = 0.7  # roughness. Gusts and instruments, over a few seconds
    waves: float = 4.7  # share. Of the scatter inside a block, which its mean keeps
    slow_speed: float = 0.41  # roughness. The speed's wander over part of a turn
    slow_angle: float = 1.4  # roughness. The crab angle's
    slow_time: float = 0.38  # half turns. How long those two last
    in_turn: float = 1.1  # roughness. What they gain as a turn begins or ends
    steady_turn: float = 0.092  # share. Of that gain, in a steady turn
    repeated_speed: float = 0.33  # share. Of that gain, which comes again on the same heading
    repeated_angle: float = 0.81  # share. The same, for the crab angle
    throttle: float = 3.5  # roughness. The unit of the next two
    surge: float = 0.36  # throttle. A change of speed that goes away again
    throttle_walk: float = 1.5  # throttle. The speed's random walk in 100 s
    surge_time: float = 33.0  # s. How long a surge lasts
    throttle_jump: float = 0.19  # share. Of an outlier in the speed, which is the throttle's doing
    climb_change: float = 0.36  # share. Of a change of climb rate, by which the speed may change
    low_speed: float = 17.0  # roughness. Noise for each speed that is missing: it pivots or taxies

    # The hull and the compass.
    sideslip: float = 0.0066  # rad. Each term of the slip in a usual turn
    speed_loss: float = 0.016  # speed. Each term of the speed that such a turn costs
    hull_misfit: float = 0.38  # share. Of the slip, which its terms miss on each heading
    climb_loss: float = 0.17  # share. Of the climb rate, which the speed loses
    offset: float = 0.089  # rad. An uncalibrated compass's offset

    # The flow.
    gust: float = 0.44  # roughness. Gusts and eddies, which are not published
    gust_time: float = 64.0  # s. How long they last
    walk: float = 0.0021  # speed. The flow's random walk in 100 s, for a steady vehicle
    walk_roughness: float = 0.0065  # speed. Above this roughness the walk grows as its root
    flow_jump: float = 0.0087  # share. Of an outlier in the crab angle: a change of the flow
    walk_trend: float = 15.0  # walks. What the trend gains where the flow is seen to be restless
    layer_height: float = 54.0  # m. The longer wavelength of the flow's profile, at 1 m/s
    layer_power: float = 0.77  # power. Of the speed, by which that wavelength grows
    layers: float = 0.012  # speed. Each wave of that profile
    shear: float = 4.1  # layers. The profile's slope, over one such wavelength
    layer_walk: float = 1.1  # layers. What the profile misses, over one such wavelength
    layer_time: float = 3800.0  # s. How long the profile lasts

    # The hypotheses about the flow's size and about what else follows the heading.
    calm_flow: float = 0.028  # speed. The flow there
    flow: float = 0.19  # speed. The usual flow
    strong_chance: float = 0.38  # odds. Of a flow about as fast as the vehicle
    speed_by_heading: float = 0.13  # roughness. The part of the speed that follows the heading
    throttle_by_heading: float = 0.3  # share. Of the throttle, added to that roughness
    helmsman_chance: float = 0.2  # odds. That this is five times as large
    sail_chance: float = 0.043  # odds. That it is as large as under sail
    leeway: float = 0.091  # share. Of such a speed error, as leeway that no turn can tell from flow
    hold_chance: float = 0.086  # odds. That the vehicle holds its speed over the ground
    helm_chance: float = 0.039  # odds. That it does so only loosely, as a helmsman in a river does
    wing_hold: float = 0.04  # share. Of those odds and the sail's, for an aircraft
    course_chance: float = 0.048  # odds. That the heading is really the course
    hypothesis_temper: float = 0.97  # power. Of the likelihood, in a hypothesis's weight

    # The speed sensor.
    sensor: float = 1.2  # roughness. Its noise, brief and slow
    sensor_walk: float = 0.0016  # share. The random walk of its scale in 100 s
    sensor_bias: float = 0.055  # speed. Its zero error, and any other change of scale with speed
    sensor_by_heading: float = 0.0045  # speed. The part of its error that follows the heading
    sensor_jump: float = 0.23  # share. Of its outlier, which is a change of scale or of flow
