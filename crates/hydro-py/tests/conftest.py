import math
from pathlib import Path

import pytest

import hydropipes as hp

ROOT = Path(__file__).parents[3]
NETWORKS = ROOT / "networks"
G = 9.80665


def darcy_flow(diameter, length=1000.0, drop=20.0):
    """From h = f (L/D) V²/2g with f = 0.02."""
    return math.pi / 4 * diameter**2 * (2 * G * drop * diameter / (0.02 * length)) ** 0.5


def darcy_loss(flow, diameter=0.2, length=1000.0):
    return (flow / darcy_flow(diameter, length, 1.0)) ** 2


@pytest.fixture
def main():
    """One pipe between reservoirs 20 m apart."""
    network = hp.Network("Main").add_reservoir("Upper", head=30).add_reservoir("Lower", head="10 m")
    return network.add_pipe(
        "P", "Upper", "Lower", length="1 km", diameter=0.2, friction_factor=0.02
    )


@pytest.fixture
def farm():
    """The same pipe, feeding 20 L/s from 50 m above."""
    network = hp.Network("Farm", fluid={"density": 1000, "viscosity": 1e-3})
    network.add_reservoir("Lake", head=50).add_junction("J", demand="20 L/s")
    return network.add_pipe("P", "Lake", "J", length=1000, diameter=0.2, friction_factor=0.02)


@pytest.fixture
def town():
    return hp.load(NETWORKS / "small-town.json")
