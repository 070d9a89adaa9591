"""Lower a zone's pressure at night from a Python loop, and compare the day with the usual one."""

from pathlib import Path

import hydropipes as hp

town = hp.load(Path(__file__).parents[1] / "networks" / "small-town.json")
by_day = town["WestPRV.setting"]

run = town.steps("24 h")
for step in run:
    hour = step.time / 3600
    run["WestPRV.setting"] = by_day * (0.8 if hour < 5 or hour >= 23 else 1.0)

for name, summary in (("Usual", town.simulate("24 h").summary), ("Lowered", run.summary())):
    lowest = summary.lowest_pressures[0]
    print(f"{name}: at least {hp.from_si(lowest.pressure, 'kPa'):.0f} kPa, at {lowest.id}")
