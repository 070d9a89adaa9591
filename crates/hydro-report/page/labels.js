// The names on the map: as many as the zoom leaves room for.

import { range } from "./dom.js";
import { amount, shorten } from "./format.js";
import { links, nodes, positionOf } from "./model.js";
import { state } from "./state.js";
import { symbolPlace } from "./symbols.js";

/** The lengths of a typical link, in pixels, from which junctions and then links are named. */
const NAMES_JUNCTIONS = 66;
const NAMES_LINKS = 90;
const MOST_LABELS = 160;
const MOST_LANDMARKS = 24;
const LINE_HEIGHT = 14;

function chooseLabelled(camera) {
  const inView = (family, wanted) =>
    range(family.count)
      .filter(wanted)
      .map((index) => ({ family, index }))
      .filter((element) => camera.sees(positionOf(element).x, positionOf(element).y));
  const isPump = (link) => links.kinds[link] === "Pump";
  const tiers = [
    inView(nodes, (node) => nodes.symbols[node]),
    inView(links, isPump),
    camera.spacing > NAMES_JUNCTIONS ? inView(nodes, (node) => !nodes.symbols[node]) : [],
    camera.spacing > NAMES_LINKS
      ? inView(links, (link) => !isPump(link) && links.routes[link].length * camera.scale > 60)
      : [],
  ];
  return tiers
    .filter((tier, at) => tier.length <= (at < 2 && camera.spacing <= NAMES_JUNCTIONS ? MOST_LANDMARKS : MOST_LABELS))
    .flat();
}

/** The value that goes with an element's name: the one that colours it, or else its head or flow. */
export function headline({ family, index }) {
  if (family === links && links.status(state.frame, index) === "closed") return "closed";
  const chosen = family === nodes ? (nodes.symbols[index] ? null : state.nodeField) : state.linkField;
  const field = chosen?.has(index) ? chosen : (family.field.head ?? family.field.flow);
  const value = field.at(state.frame, index);
  return amount(family === links ? Math.abs(value) : value, field.unit, 3);
}

const overlap = (a, b) =>
  a.left < b.left + b.width && b.left < a.left + a.width && a.top < b.top + b.height && b.top < a.top + a.height;

/** Dots along the links in view, which labels shun. */
function inkOf(camera) {
  const ink = [];
  const { points } = links;
  for (const route of links.routes.filter(({ x, y, length }) => camera.sees(x, y, length / 2))) {
    for (let at = route.first; at + 2 < route.end; at += 2) {
      const [x, y, dx, dy] = [points[at], points[at + 1], points[at + 2] - points[at], points[at + 3] - points[at + 1]];
      const count = Math.min(80, Math.ceil((Math.hypot(dx, dy) * camera.scale) / 10));
      for (let step = 0; step < count; step++) {
        ink.push({
          left: camera.screenX(x + (dx * step) / count) - 2,
          top: camera.screenY(y + (dy * step) / count) - 2,
          width: 4,
          height: 4,
        });
      }
    }
  }
  return ink;
}

/** The places for a box beside a point, the best first. */
function placesBeside({ x, y, gap }, width, height) {
  const [left, centre, right] = [x - gap - width, x - width / 2, x + gap];
  const [above, middle, below] = [y - gap - height, y - height / 2, y + gap];
  const inward = 0.35 * gap;
  const corners = [
    [centre, above],
    [centre, below],
    [right, middle],
    [left, middle],
  ];
  corners.push(
    [right - inward, above + inward],
    [left + inward, above + inward],
    [right - inward, below - inward],
    [left + inward, below - inward],
  );
  return corners.map(([left, top]) => ({ left, top, width, height }));
}

function writeLabel(context, lines, box, isNode) {
  for (const [row, text] of lines.entries()) {
    const at = [box.left + box.width / 2, box.top + LINE_HEIGHT * row + 11];
    context.font = `${isNode && row === 0 ? 600 : 400} 12px system-ui, sans-serif`;
    context.fillStyle = isNode ? ["#1c2733", "#5d6b7a"][row] : "#17548f";
    context.strokeText(text, ...at);
    context.fillText(text, ...at);
  }
}

export function paintLabels(context, camera, size, covered) {
  const spots = chooseLabelled(camera).map((element) => {
    const { x, y } = element.family === links ? symbolPlace(element.index, camera) : positionOf(element);
    const gap = element.family.symbols[element.index] ? 7 + 8 * size : 11;
    return { element, x: camera.screenX(x), y: camera.screenY(y), gap };
  });
  const taken = spots.map(({ x, y, gap }) => ({
    left: x - 0.6 * gap,
    top: y - 0.6 * gap,
    width: 1.2 * gap,
    height: 1.2 * gap,
  }));
  taken.push(...covered);
  const ink = camera.spacing > 20 ? inkOf(camera) : [];
  const isFree = (box) =>
    box.left > 0 && box.left + box.width < camera.width && box.top > 0 && !taken.some((other) => overlap(box, other));
  Object.assign(context, { textAlign: "center", strokeStyle: "#fff", lineWidth: 3.5 });
  for (const spot of spots) {
    const { family, index } = spot.element;
    const lines = [shorten(family.ids[index], 24), ...(camera.spacing > NAMES_LINKS ? [headline(spot.element)] : [])];
    context.font = "600 12px system-ui, sans-serif";
    const width = Math.max(...lines.map((text) => context.measureText(text).width));
    const boxes = placesBeside(spot, width, LINE_HEIGHT * lines.length).filter(isFree);
    const crossings = boxes.map((box) => ink.filter((dot) => overlap(box, dot)).length);
    const box = boxes[crossings.indexOf(Math.min(...crossings))];
    if (box) {
      taken.push(box);
      writeLabel(context, lines, box, family === nodes);
    }
  }
}
