import math
from flow_estimator import planning

flow = (0.45, 0.0, [[0.0004, 0.0], [0.0, 0.0004]])

leg = planning.hold_course(flow, speed=1.5, course=math.pi / 2, distance=500)
print(leg.can_hold, leg.heading_deg)  # True 342.5, a compass heading
print(leg.duration.low, leg.duration.high)  # 340 to 360 s

orbit = planning.hold_orbit(flow, speed=1.5, radius=70)
print(math.degrees(orbit.max_crab.value), orbit.lap_time.value)  # 17.5 degrees, 315 s

error = planning.TurnError.from_estimate(flow, turned_deg=180, floor=0.005)
print(planning.turn_needed(error, bound=0.015).turn_deg.value)  # 533 degrees
