"""Find the junctions whose pressure is least sure, when demands and roughness are uncertain."""

from pathlib import Path

import numpy as np

import hydropipes as hp

town = hp.load(Path(__file__).parents[1] / "networks" / "small-town.json")
junctions = town.ids("junction")
samples = town.monte_carlo(
    500, [f"{id}.pressure" for id in junctions], demand_spread="30 %", total_demand_spread="20 %"
)

low, high = hp.from_si(np.percentile(samples.values, [5, 95], axis=0), "kPa")
for at in np.argsort(low - high)[:5]:
    print(f"{junctions[at]}: {low[at]:.0f} to {high[at]:.0f} kPa in nine cases of ten")
