"""Simulated missions, by default at 1.5 m/s in a flow of (0.3, -0.4), with 120 s orbits."""

import cmath
import itertools
import math

import numpy as np

from flow_estimator import replay
from flow_estimator.base.notices import Notices
from flow_estimator.pipeline import Pipeline
from flow_estimator.settings import Settings
from flow_estimator.simulation import missions
from flow_estimator.simulation.missions import straight, turn
from flow_estimator.simulation.vehicle import Hull, Instruments, Vehicle

FLOW = 0.3 - 0.4j
REAL = {"hull": Hull.typical(), "instruments": Instruments.typical()}


def fly(*legs, hull=None, instruments=None, flow=FLOW, rate=2.0, seed=0):
    """The samples. The hull obeys the paper's model unless one is given."""
    flow_at = flow if callable(flow) else lambda _: flow
    vehicle = Vehicle(hull or Hull(), instruments or Instruments(), flow_at, 0.5, seed)
    return [record.sample for record in missions.fly(vehicle, legs, rate)]


def turns(*degrees, leg=60.0):
    """Legs: these turns, with a straight leg before and after each."""
    return [straight(leg), *(part for angle in degrees for part in (turn(angle), straight(leg)))]


def settings(**values):
    """`maneuver__max_gap` stands for `maneuver.max_gap`."""
    return Settings().updated({name.replace("__", "."): value for name, value in values.items()})


def run(measurements, **values):
    return replay.run(measurements, settings(**values))


class Live(Pipeline):
    """The pipeline as the node drives it: open to questions at any time."""

    def __init__(self, **values):
        self.notices, self.outcomes = Notices(), []
        super().__init__(settings(**values), self.notices)

    def feed(self, measurements):
        for measurement in measurements:
            self.outcomes += filter(None, map(self.process, self.add(measurement)))
        return self


def codes(notices):
    return {notice.code for notice in notices}


def error(flow, truth=FLOW):
    return abs(flow.vector - truth)


def holds(flow, truth=FLOW):
    """Whether the 99% ellipse does, so that a test of several estimates is not a lottery."""
    return flow.squared_distance(truth.real, truth.imag) < 9.21


def sigma(flow):
    return math.sqrt(np.trace(flow.covariance))


def with_velocity(sample, velocity):
    return sample._replace(vel_east=velocity.real, vel_north=velocity.imag)


def velocity(sample):
    return complex(sample.vel_east, sample.vel_north)


def in_waves(samples, orbital_speed, period=4.0):
    """A boat that rides three trains of waves: it surges with them, and tilts with their slope."""

    def ridden(sample):
        surge = slope = 0j
        for share, stretch, toward in ((0.8, 1.0, 0.3), (0.5, 0.77, 0.7), (0.4, 1.31, -0.2)):
            rate = math.tau / (period * stretch)
            wave = cmath.rect(share * orbital_speed, toward)
            surge += wave * math.sin(rate * sample.time)
            slope += wave * rate * math.cos(rate * sample.time) / 9.81
        slope *= cmath.exp(-1j * sample.yaw)
        moved = with_velocity(sample, velocity(sample) + surge)
        return moved._replace(pitch=slope.real, roll=-slope.imag)

    return [ridden(sample) for sample in samples]


def published(samples, **values):
    """`~/flow` once a second, and the pipeline afterwards."""
    live, flows = Live(**values), []
    for _, second in itertools.groupby(samples, lambda sample: sample.time // 1):
        if flow := live.feed(second).flow():
            flows.append(flow)
    return flows, live


def share_held(flows, truth=FLOW):
    """Of the 95% ellipses. The truth may be a function of time."""
    return np.mean([f.holds(truth(f.time) if callable(truth) else truth) for f in flows])
