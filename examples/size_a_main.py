"""Build a pumped supply in code, and find the main that delivers 25 L/s."""

import hydropipes as hp

network = (
    hp.Network("Borehole to reservoir")
    .add_reservoir("Well", head="4 m")
    .add_reservoir("Hill", head="32 m")
    .add_junction("Outlet", elevation="2 m")
    .add_pump("Pump", "Well", "Outlet", curve=[("25 L/s", "38 m")], efficiency="72 %")
    .add_pipe("Main", "Outlet", "Hill", length="1.2 km", diameter="100 mm", material="pvc")
)

for bore in ("100 mm", "150 mm", "200 mm"):
    network["Main.diameter"] = bore
    pump = network.solve().links["Pump"]
    flow, power = hp.from_si(pump.flow, "L/s"), hp.from_si(pump.input_power, "kW")
    print(f"{bore}: {flow:.1f} L/s for {power:.1f} kW")

found = network.find("Main.diameter", "Main.flow", "25 L/s")
print(f"25 L/s needs a bore of {hp.from_si(found.value, 'mm'):.0f} mm")
