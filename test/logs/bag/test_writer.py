import contextlib
import sqlite3

import yaml

from flow_estimator.logs.bag.writer import BagWriter
from flow_estimator.outputs.topics import NODE, OUTPUT_TOPICS, OutputTopic

RELIABLE, TRANSIENT_LOCAL, VOLATILE = 1, 1, 2  # as rmw numbers them


def test_the_nodes_topics_are_recorded_with_the_nodes_qos(tmp_path, monkeypatch):
    monkeypatch.setitem(OUTPUT_TOPICS, "brief", OutputTopic("std_msgs/msg/Bool", 7, latched=False))
    with BagWriter(tmp_path / "bag") as bag:
        bag.write("/flow", "std_msgs/msg/Bool", 1.0, {})
        for name, topic in OUTPUT_TOPICS.items():
            bag.write(f"{NODE}/{name}", topic.msgtype, 1.0, {})
    (about,) = yaml.safe_load((tmp_path / "bag/metadata.yaml").read_text()).values()
    listed = [topic["topic_metadata"] for topic in about["topics_with_message_count"]]
    offered = {topic["name"]: topic["offered_qos_profiles"] for topic in listed}
    with contextlib.closing(sqlite3.connect(tmp_path / "bag/bag.db3")) as database:
        assert dict(database.execute("SELECT name, offered_qos_profiles FROM topics")) == offered

    def qos(name):
        (profile,) = yaml.safe_load(offered[f"{NODE}/{name}"])
        return profile["reliability"], profile["durability"], profile["depth"]

    assert qos("flow") == qos("markers") == (RELIABLE, TRANSIENT_LOCAL, 1)
    assert qos("flow_track") == (RELIABLE, TRANSIENT_LOCAL, 1000)
    assert qos("brief") == (RELIABLE, VOLATILE, 7)
    assert offered["/flow"] == ""
