// The ground, the hydraulic grade line and the energy line along a path.

import { lineChart } from "./chart.js";
import { byId } from "./dom.js";
import { amount, counted } from "./format.js";
import { data, links, nodes } from "./model.js";
import { showOnMap } from "./overview.js";
import { findPath, lengthOf, suggestEnds } from "./paths.js";
import { state, update, watch } from "./state.js";
import { atPresentTime } from "./timeline.js";

/** The energy line and the grade line just inside a link's end. The second is lower by V²/2g. */
function levelsAt(link, node) {
  const head = nodes.field.head.at(state.frame, node);
  const kinetic =
    links.kinetic[2 * link + (links.from(link) === node ? 0 : 1)] * links.field.flow.at(state.frame, link) ** 2;
  // An outlet's head is its elevation: the jet has taken the velocity head with it.
  const energy = nodes.kinds[node] === "Outlet" ? head + (kinetic || 0) : head;
  return { energy, grade: energy - kinetic };
}

function profileLines(path, distances) {
  const ends = path.links.flatMap((link, at) =>
    [at, at + 1].map((end) => ({ link, along: distances[end], ...levelsAt(link, path.nodes[end]) })),
  );
  const bored = ends.filter(({ link }) => links.field.diameter.has(link));
  const ground = path.nodes.map((node, at) => [distances[at], nodes.field.elevation.at(0, node)]);
  const lines = [
    { name: "Ground", colour: "#8a7355", style: "terrain", points: ground },
    {
      name: "Hydraulic grade line",
      colour: "#56b4e9",
      style: "broad",
      points: bored.map(({ along, grade }) => [along, grade]),
    },
    {
      name: "Energy line",
      colour: "#1c2733",
      style: "dashed",
      points: ends.map(({ along, energy }) => [along, energy]),
    },
  ];
  return lines.filter(({ points }) => points.some(([, level]) => Number.isFinite(level)));
}

function drawProfile(path) {
  const [from, to] = state.profile.map((node) => nodes.ids[node]);
  byId("profile-show").disabled = !path;
  if (!path) {
    byId("profile-note").textContent = from === to ? "Choose two different nodes." : `No path joins ${from} to ${to}.`;
    byId("profile-chart").replaceChildren();
    return;
  }
  const { unit } = links.field.length;
  const hasLength = path.links.some(lengthOf);
  const distances = [0];
  for (const link of path.links) distances.push(distances.at(-1) + (hasLength ? lengthOf(link) : 1));
  const stations = path.nodes.map((node, at) => ({ at: distances[at], name: nodes.ids[node] }));
  const chart = lineChart({
    width: Math.max(420, byId("profile-chart").clientWidth),
    height: 320,
    xLabel: hasLength ? `Distance (${unit})` : "Links passed",
    yLabel: `Level (${nodes.field.head.unit})`,
    lines: profileLines(path, distances),
    stations: [stations[0], stations.at(-1), ...stations.slice(1, -1)],
  });
  const length = hasLength ? `, ${amount(distances.at(-1), unit)}` : "";
  byId("profile-note").textContent =
    `From ${from} to ${to}${atPresentTime()}: ${counted(path.links.length, "link")}${length}. Losses in fittings are spread along their pipes.`;
  byId("profile-chart").replaceChildren(chart.element);
}

export function startProfile() {
  state.profile = data.profile ?? suggestEnds(state.frame);
  byId("profile").hidden = !state.profile;
  if (!state.profile) return;
  const inputs = [byId("profile-from"), byId("profile-to")];
  let path = null;
  watch(["profile"], () => {
    for (const [end, input] of inputs.entries()) input.value = nodes.ids[state.profile[end]];
    path = findPath(...state.profile, state.frame);
  });
  watch(["profile", "frame"], () => drawProfile(path));
  byId("profile-form").addEventListener("submit", (event) => {
    event.preventDefault();
    const ends = inputs.map(({ value }) => nodes.ids.indexOf(nodes.ids.includes(value) ? value : value.trim()));
    if (ends.includes(-1)) byId("profile-note").textContent = `There is no node “${inputs[ends.indexOf(-1)].value}”.`;
    else update({ profile: ends });
  });
  byId("profile-show").addEventListener("click", () =>
    showOnMap({ nodes: [], links: path.links, name: "Path of the profile" }),
  );
}
