from flow_estimator import planning

chart = planning.FlowMap()
for step, north in enumerate([0.0, 0.1, 0.2]):
    chart.add(
        {
            "start": 400 * step,
            "end": 400 * step + 120,
            "position": {"east": 300 * step, "north": 0, "up": None},
            "flow_east": 0.0,
            "flow_north": north,
            "covariance": [[1e-4, 0], [0, 1e-4]],
        }
    )

flow = chart.at(450, 0)
print(f"{flow.north:.2f} ± {flow.semi_axis:.2f}")  # 0.15 ± 0.03
print(f"{chart.at(20_000, 0).semi_axis:.0f}")  # 12 m/s: it does not know

route = chart.route([(600, 0), (600, 300), (0, 300)], speed=1.5)
print(route.can_hold, route.duration.low / 60, route.duration.high / 60)  # True 8.9 10.6 minutes
