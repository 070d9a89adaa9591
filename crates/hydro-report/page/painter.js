// Drawing the network on a canvas.

import { paintLabels } from "./labels.js";
import { data, links, nodes, positionOf } from "./model.js";
import { state } from "./state.js";
import { nodeScale, sizeFor, symbolPlace } from "./symbols.js";

export const PAINT = {
  ink: "#1c2733",
  plain: "#5d6b7a",
  closed: "#98a3af",
  water: "#cfe6f5",
  glow: "#ffb8d2",
  blank: "#fff",
};

/** A link this many pixels long has room for an arrow or a symbol. */
const ROOMY = 26;
/** Below this size, junctions lie under the links rather than hiding them. */
const DENSE = 0.3;
/** A software canvas slows down on very long paths. */
const BATCH = 64;

const outlines = new Map();

function colourOf(field, index, value) {
  const { breaks, colours, alarms } = field.shading;
  const trips = ({ limits, is_below: isBelow }) =>
    limits[index] !== null && (isBelow ? value < limits[index] : value > limits[index]);
  const alarm = alarms.find(trips);
  if (alarm) return alarm.colour;
  const above = breaks.findIndex((limit) => value < limit);
  return colours[above < 0 ? breaks.length : above];
}

function linkColour(link) {
  if (links.status(state.frame, link) === "closed") return PAINT.closed;
  const value = Math.abs(state.linkField?.at(state.frame, link));
  return Number.isNaN(value) ? PAINT.plain : colourOf(state.linkField, link, value);
}

function nodeColour(node) {
  if (!state.nodeField) return PAINT.plain;
  const value = state.nodeField.at(state.frame, node);
  return Number.isNaN(value) ? PAINT.blank : colourOf(state.nodeField, node, value);
}

function traceRoute(context, camera, link) {
  const [{ first, end }, { points }] = [links.routes[link], links];
  context.moveTo(camera.screenX(points[first]), camera.screenY(points[first + 1]));
  for (let at = first + 2; at < end; at += 2)
    context.lineTo(camera.screenX(points[at]), camera.screenY(points[at + 1]));
}

function traceDot(context, camera, node, radius) {
  const [x, y] = [camera.screenX(nodes.points[2 * node]), camera.screenY(nodes.points[2 * node + 1])];
  context.moveTo(x + radius, y);
  context.arc(x, y, radius, 0, 2 * Math.PI);
}

function inBatches(context, items, trace, finish) {
  for (let first = 0; first < items.length; first += BATCH) {
    context.beginPath();
    for (const item of items.slice(first, first + BATCH)) trace(item);
    finish();
  }
}

function groupedBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

function paintGlow(context, camera, group, colour, size) {
  Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 5 + 11 * size });
  inBatches(
    context,
    group.links,
    (link) => traceRoute(context, camera, link),
    () => context.stroke(),
  );
  inBatches(
    context,
    group.nodes,
    (node) => traceDot(context, camera, node, 5 + 10 * size),
    () => context.fill(),
  );
}

function paintLinks(context, camera, visible, size) {
  context.lineCap = size < DENSE ? "butt" : "round";
  for (const [colour, ofColour] of groupedBy(visible, linkColour)) {
    context.strokeStyle = colour;
    context.setLineDash(colour === PAINT.closed ? [3, 5] : []);
    for (const [weight, batch] of groupedBy(ofColour, (link) => links.weights[link])) {
      context.lineWidth = colour === PAINT.closed ? 0.8 + size : 3.6 * size * weight;
      inBatches(
        context,
        batch,
        (link) => traceRoute(context, camera, link),
        () => context.stroke(),
      );
    }
  }
  context.setLineDash([]);
}

function paintJunctions(context, camera, visible, size) {
  const radius = size < DENSE ? Math.min(2.1, 1.3 + camera.spacing / 4) : (state.nodeField ? 6 : 3.5) * size;
  Object.assign(context, { strokeStyle: PAINT.ink, lineWidth: 0.9 * size });
  for (const [colour, batch] of groupedBy(visible, nodeColour)) {
    const edged = size > 0.45 || colour === PAINT.blank;
    context.fillStyle = colour;
    const finish = () => {
      context.fill();
      if (edged) context.stroke();
    };
    inBatches(context, batch, (node) => traceDot(context, camera, node, radius), finish);
  }
}

function paintShape(context, camera, outline, { x, y, angle = 0 }, scale, fill) {
  if (!outlines.has(outline)) outlines.set(outline, new Path2D(outline));
  context.save();
  context.translate(camera.screenX(x), camera.screenY(y));
  context.rotate(angle);
  context.scale(scale, scale);
  Object.assign(context, {
    fillStyle: fill,
    strokeStyle: fill === PAINT.ink ? PAINT.blank : PAINT.ink,
    lineWidth: 1.1,
  });
  context.fill(outlines.get(outline));
  context.stroke(outlines.get(outline));
  context.restore();
}

function paintArrows(context, camera, visible, size) {
  const still = 1e-4 * links.field.flow.shading.breaks[0];
  for (const link of visible) {
    const [route, flow] = [links.routes[link], links.field.flow.at(state.frame, link)];
    if (Math.abs(flow) > still && !links.symbols[link] && route.length * camera.scale > ROOMY) {
      paintShape(
        context,
        camera,
        data.map.arrow,
        { ...route, angle: route.angle + (flow < 0 ? Math.PI : 0) },
        0.3 + size,
        PAINT.ink,
      );
    }
  }
}

/** Whether a link's symbol shows. The commonest kinds wait until there is room for them. */
export function showsSymbol(link, camera) {
  const symbol = links.symbols[link];
  return (
    symbol &&
    (!data.map.crowded.includes(symbol.name) ||
      (camera.spacing > ROOMY / 2 && links.routes[link].length * camera.scale > ROOMY / 2))
  );
}

function paintSymbols(context, camera, visibleLinks, sources, size) {
  for (const link of visibleLinks.filter((link) => showsSymbol(link, camera))) {
    const { name, outline } = links.symbols[link];
    const room = links.routes[link].length * camera.scale;
    const scale = data.map.crowded.includes(name) ? 0.9 * size : Math.min(0.5 + 0.8 * size, 0.6 + room / 80);
    paintShape(
      context,
      camera,
      outline,
      symbolPlace(link, camera),
      scale,
      links.status(state.frame, link) === "closed" ? PAINT.closed : PAINT.blank,
    );
  }
  for (const index of sources) {
    paintShape(
      context,
      camera,
      nodes.symbols[index].outline,
      positionOf({ family: nodes, index }),
      nodeScale(camera),
      PAINT.water,
    );
  }
}

/** Draws all that the camera sees, but for the selection. No label goes into a `covered` box. */
export function paintNetwork(context, camera, covered) {
  const size = sizeFor(camera);
  const [visibleLinks, junctions, sources] = [[], [], []];
  for (const [link, { x, y, length }] of links.routes.entries()) {
    if (camera.sees(x, y, length / 2)) visibleLinks.push(link);
  }
  for (let node = 0; node < nodes.count; node++) {
    if (camera.sees(nodes.points[2 * node], nodes.points[2 * node + 1]))
      (nodes.symbols[node] ? sources : junctions).push(node);
  }
  Object.assign(context, { lineJoin: "round", lineCap: "round" });
  if (state.highlight) paintGlow(context, camera, state.highlight, PAINT.glow, size);
  if (size < DENSE && state.nodeField) paintJunctions(context, camera, junctions, size);
  paintLinks(context, camera, visibleLinks, size);
  paintArrows(context, camera, visibleLinks, size);
  if (size >= DENSE) paintJunctions(context, camera, junctions, size);
  paintSymbols(context, camera, visibleLinks, sources, size);
  paintLabels(context, camera, size, covered);
}

export function paintSelection(context, camera) {
  if (!state.selected) return;
  const { family, index } = state.selected;
  context.save();
  // Behind what is drawn, so that the element keeps its colour.
  Object.assign(context, { lineJoin: "round", lineCap: "round", globalCompositeOperation: "destination-over" });
  paintGlow(
    context,
    camera,
    { nodes: [], links: [], [family.name]: [index] },
    "#6fe3bd",
    family.symbols[index] ? 1.6 : 1,
  );
  context.restore();
}
