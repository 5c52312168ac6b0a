"""Our serialiser against rosbags', on random messages of every standard type."""

import random

import numpy as np
import pytest
from rosbags.interfaces import Nodetype

from flow_estimator.logs.bag.cdr import TYPES, serialised


def random_value(kind, draw, given=True):
    """The same value as plain fields and as rosbags takes it. It is zero unless `given`."""
    node, detail = kind
    if node == Nodetype.NAME:
        fields, whole, share = {}, {}, draw.choice([0.6, 1.0])
        for name, inner in TYPES.fielddefs[detail][1]:
            chosen = given and draw.random() < share
            plain, whole[name] = random_value(inner, draw, chosen)
            fields |= {name: plain} if chosen else {}
        return dict(draw.sample(list(fields.items()), len(fields))), TYPES.types[detail](**whole)
    if node == Nodetype.BASE:
        choices = {"string": ["", "a", "käyttö"], "bool": [False, True]}
        choices |= dict.fromkeys(("float32", "float64"), (0.0, -2.5, 7))
        options = choices.get(detail[0], [0, 1, 100])
        return (draw.choice(options) if given else options[0],) * 2
    item, length = detail
    count = length if node == Nodetype.ARRAY else given * draw.randint(0, min(length or 3, 3))
    pairs = [random_value(item, draw, given) for _ in range(count)]
    plain, whole = [pair[0] for pair in pairs], [pair[1] for pair in pairs]
    if item[0] == Nodetype.BASE and item[1][0] != "string":
        whole = np.array(whole, {"byte": "uint8", "char": "uint8"}.get(item[1][0], item[1][0]))
    return plain, whole


def test_the_bytes_are_those_that_rosbags_writes():
    draw = random.Random(0)
    for msgtype in sorted(TYPES.fielddefs):
        for _ in range(3):
            fields, message = random_value((Nodetype.NAME, msgtype), draw)
            assert serialised(msgtype, fields) == bytes(TYPES.serialize_cdr(message, msgtype))


def test_an_unknown_field_and_an_array_of_the_wrong_length_are_refused():
    with pytest.raises(KeyError, match="no field w"):
        serialised("geometry_msgs/msg/Point", {"w": 1.0})
    with pytest.raises(ValueError, match="array of 36"):
        serialised("geometry_msgs/msg/TwistWithCovariance", {"covariance": [1.0]})
