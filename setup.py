"""One description for pip and for colcon. The version and the people are in package.xml."""

import sys
from glob import glob
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup

NAME = "flow_estimator"
TESTING = ["hypothesis>=6.36", "mcap>=1.1", "pytest>=6.2.5", "threadpoolctl>=3.1"]
# Paths are checked against it, in tests and benchmarks only.
OMPL = 'ompl>=2.0; sys_platform == "linux" and platform_machine == "x86_64"'
MANIFEST = ElementTree.parse(Path(__file__).with_name("package.xml")).getroot()
# pip installs from a wheel, whose executables are on the PATH already.
FOR_PIP = bool({"bdist_wheel", "editable_wheel"} & set(sys.argv))

setup(
    name=NAME,
    version=MANIFEST.findtext("version"),
    description=MANIFEST.findtext("description"),
    maintainer=MANIFEST.findtext("maintainer"),
    maintainer_email=MANIFEST.find("maintainer").get("email"),
    license=MANIFEST.findtext("license"),
    python_requires=">=3.10",
    packages=find_packages(include=[NAME, f"{NAME}.*"]),
    package_data={"": ["py.typed", "*.css", "*.js"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        (f"share/{NAME}/launch", glob("launch/*.launch.py")),
        (f"share/{NAME}/config", glob("config/*")),
        *([] if FOR_PIP else [("bin", ["scripts/flow-estimator"])]),
    ],
    # Each needs a floor, here and in TESTING: CI installs exactly those versions.
    install_requires=[
        "geographiclib>=1.52",
        "numpy>=1.21.5",
        "scipy>=1.8",
        "PyYAML>=5.4.1",
        # The node needs none of the rest.
        'backports.zstd>=1.0; python_version < "3.14"',
        "lz4>=4.0",
        "matplotlib>=3.5",
        "netCDF4>=1.5.8",
        "pillow>=9.0",
        "pymavlink>=2.4.37",
        "pynmea2>=1.15",
        "python-dateutil>=2.8.1",
        "pyulog>=1.0.0",
        "rosbags>=0.10.11",
        "tqdm>=4.57",
    ],
    extras_require={
        # Community builds of Jazzy, for a machine without ROS. Never install them over one.
        "ros": [
            "ros-jazzy-rclpy[fastrtps]",
            "ros-jazzy-diagnostic-msgs",
            "ros-jazzy-nav-msgs",
            "ros-jazzy-sensor-msgs",
            "ros-jazzy-std-srvs",
            "ros-jazzy-visualization-msgs",
        ],
        # For the benchmarks alone: other people's simulators.
        "bench": [
            "jsbsim>=1.3",
            "rotorpy>=3.0",
            'shipmmg>=0.0.11; "3.11" <= python_version and python_version < "3.14"',
        ],
        "dev": [
            *TESTING,
            OMPL,
            "pytest-xdist",
            "mypy",
            "ruff",
            "types-python-dateutil",
            "types-PyYAML",
            "types-tqdm",
        ],
        "test": TESTING,  # colcon test looks here to choose pytest
    },
    entry_points={
        "console_scripts": [
            "flow_estimator_node = flow_estimator.ros.node:main",
            "flow-estimator = flow_estimator.cli.main:main",
            "flow_nmea_bridge = flow_estimator.ros.nmea_bridge:main",
            "example_planner = flow_estimator.examples.planner:main",
            "orbit_planner = flow_estimator.examples.orbit_planner:main",
            "simulated_vehicle = flow_estimator.examples.simulated_vehicle:main",
        ]
    },
    zip_safe=False,
)
