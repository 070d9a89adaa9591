// Starts the parts of the page.

import { startDetails } from "./details.js";
import { startFigures } from "./figures.js";
import { startLegend } from "./legend.js";
import { startMap } from "./map.js";
import { startOverview } from "./overview.js";
import { startProfile } from "./profile.js";
import { startSearch } from "./search.js";
import { update } from "./state.js";
import { startTables } from "./tables.js";
import { startTimeline } from "./timeline.js";

startOverview();
startMap();
startLegend();
startSearch();
startTimeline();
startProfile();
startDetails();
startFigures();
startTables();

window.addEventListener("beforeprint", () => update({ printing: true }));
window.addEventListener("afterprint", () => update({ printing: false }));
