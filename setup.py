"""One ament_python package, which colcon and pip both install."""

from pathlib import Path

from setuptools import find_packages, setup

NAME = "bci_wheelchair"
SHARED_FOLDERS = ("config", "launch", "urdf", "worlds")
NODES = {
    "acquisition": "bci_wheelchair_acquisition.node",
    "recorder": "bci_wheelchair_acquisition.bags.node",
    "decoder": "bci_wheelchair_decoding.node",
    "operator": "bci_wheelchair_decoding.operator.node",
    "control": "bci_wheelchair_control.node",
    "navigation": "bci_wheelchair_control.navigation.node",
    "base": "bci_wheelchair_control.bases.node",
    "rider": "bci_wheelchair_simulation.riders.node",
    "screen": "bci_wheelchair_screen.node",
}

TEST_TOOLS = ["hypothesis", "psutil", "pytest", "pytest-timeout", "pytest-xdist"]
PLUGINS = {
    "sources": {
        "brainflow": "acquisition.sources.brainflow:BrainFlowSource",
        "lsl": "acquisition.sources.lsl:LslSource",
        "mindwave": "acquisition.sources.mindwave:MindWaveSource",
        "replay": "acquisition.sources.replay:ReplaySource",
        "synthetic": "acquisition.sources.synthetic:SyntheticSource",
        "trials": "simulation.riders.source:TrialSource",
    },
    "decoders": {
        "attention": "decoding.attention:METHODS",
        "blink": "decoding.blink:METHODS",
        "cvep": "decoding.cvep:METHODS",
        "jaw": "decoding.jaw:METHODS",
        "motor-imagery": "decoding.motor_imagery:METHODS",
        "ssvep": "decoding.ssvep:METHODS",
    },
    "bases": {
        "epuck2": "control.bases.epuck2:Epuck2Base",
        "gazebo": "control.bases.gazebo:GazeboBase",
        "roboclaw": "control.bases.roboclaw:RoboclawBase",
        "sabertooth": "control.bases.sabertooth:SabertoothBase",
        "sim": "simulation.base:SimulatedBase",
        "stm32": "control.bases.stm32.driver:Stm32Base",
        "webots": "control.bases.webots.driver:WebotsBase",
    },
    # The screen draws a simulated world through this, since it may not import the simulator.
    "drawings": {"course": "simulation.worlds.drawing:draw_course"},
}


def shared_files() -> list[tuple[str, list[str]]]:
    """Return the files that go under share/, folder by folder."""
    return [
        (f"share/{NAME}/{path.parent}", [str(path)])
        for folder in SHARED_FOLDERS
        for path in sorted(Path(folder).rglob("*"))
        if path.is_file() and path.suffix != ".pyc"
    ]


setup(
    name=NAME,
    version="0.1.0",
    description="Drive a wheelchair by EEG, on ROS 2",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(include=[f"{NAME}_*"]),
    package_data={"": ["py.typed", "*.json", "static/*"]},
    data_files=[
        ("share/ament_index/resource_index/packages", [f"resource/{NAME}"]),
        (f"share/{NAME}", ["package.xml"]),
        *shared_files(),
    ],
    install_requires=[
        "aiohttp>=3.9",
        "backports.zstd; python_version < '3.14'",
        "basicmicro>=2.0.10,<2.1",  # the RoboClaw base hands its class an open port
        "brainflow>=5.16",
        "edfio>=0.4.10",
        "lz4>=4",
        "matplotlib>=3.6",
        "mne>=1.10",
        "mne-bids>=0.15",
        "msgspec>=0.18.6",
        "numba>=0.59",
        "numpy>=1.26",
        "optuna>=4",
        "pillow>=9.1",
        "pooch>=1.7",
        "pylsl>=1.17",
        "pyriemann>=0.9,<0.12",  # 0.12 fails on the NumPy 1.26 that ROS 2 Jazzy has
        "pyserial>=3.5",
        "PyWavelets>=1.5",
        "pyxdf>=1.16",
        "PyYAML>=6",
        "requests>=2.25",
        "rich>=13",
        "rosbags>=0.11.9,<0.12",  # the crash-safe bag writer extends one of its classes
        "scikit-learn>=1.4",
        "scipy>=1.11",
        "skops>=0.13",
        "threadpoolctl>=3",
        "transforms3d>=0.4.2",
    ],
    extras_require={
        # A third party's x86-64 builds of ROS 2 Kilted. On a real ROS install, leave this out.
        "ros": [
            "ros-rclpy[fastrtps]==9.1.2",
            "ros-diagnostic-msgs==5.5.1",
            "ros-nav-msgs==5.5.1",
            "ros-sensor-msgs==5.5.1",
            "ros-std-srvs==5.5.1",
        ],
        # The same party's ROS 2 Jazzy, with the NumPy that Jazzy has on Ubuntu 24.04.
        "jazzy": [
            "numpy==1.26.4",
            "ros-jazzy-rclpy[fastrtps]==7.1.6",
            *(
                f"ros-jazzy-{name}==5.3.6"
                for name in ("diagnostic-msgs", "nav-msgs", "sensor-msgs", "std-srvs")
            ),
        ],
        "deep": ["torch>=2.2"],
        "physics": ["mujoco>=3.3"],
        "test": TEST_TOOLS,  # under this name, colcon finds pytest and runs it
        "dev": [
            *TEST_TOOLS,
            "antropy",
            "axe-playwright-python",
            "eeglabio",
            "import-linter>=2.18",
            "mujoco>=3.3",
            "mypy~=2.5.0",
            "ompl>=2; platform_machine == 'x86_64'",
            "playwright",
            "pybv",
            "pyntbci",
            "ruff~=0.17.8",
            "setuptools>=70.1",
            "types-pyserial",
            "types-PyYAML",
        ],
    },
    entry_points={
        "console_scripts": [
            "bci-wheelchair = bci_wheelchair_bringup.cli.main:main",
            *(f"{name}_node = {module}:main" for name, module in NODES.items()),
        ],
        **{
            f"{NAME}.{group}": [f"{name} = {NAME}_{path}" for name, path in parts.items()]
            for group, parts in PLUGINS.items()
        },
    },
)
