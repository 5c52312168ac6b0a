import numpy as np
import flow_estimator

yaw = np.linspace(0, 2 * np.pi, 100)
fit = flow_estimator.fit(1.5 * np.cos(yaw) + 0.3, 1.5 * np.sin(yaw) - 0.4, yaw)
print(round(fit.speed, 3), fit.flow.round(3))  # 1.5 [ 0.3 -0.4]
