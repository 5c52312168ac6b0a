from flow_estimator.base.notices import Notices
from flow_estimator.pipeline import Pipeline
from flow_estimator.settings import Settings
from flow_estimator.simulation.missions import orbits_and_u_turns

pipeline = Pipeline(Settings(), Notices())
for sample, _truth in orbits_and_u_turns():
    for stretch in pipeline.add(sample):  # cheap
        pipeline.process(stretch)  # the update, which the node does on its worker
print(f"{pipeline.flow().vector:.1f}")  # 0.3-0.4j
