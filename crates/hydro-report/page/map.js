// The map: keeping its canvas up to date, and finding what is under the pointer.

import { Camera } from "./camera.js";
import { byId } from "./dom.js";
import { followGestures } from "./gestures.js";
import { headline } from "./labels.js";
import { data, links, nodes, positionOf } from "./model.js";
import { paintNetwork, paintSelection, showsSymbol } from "./painter.js";
import { state, update, watch } from "./state.js";
import { symbolPlace } from "./symbols.js";

/** A network of more links moves as a picture, and is drawn afresh when it comes to rest. */
const LIVE_LINKS = 600;
const REST_MS = 140;
/** How far that picture reaches beyond the view, in pixels. */
const SPARE = 400;
/** How near the pointer must come to an element, in pixels. */
const REACH = 11;

/** The height of the network over its width, up to one. A long thin network gets a low map. */
const SHAPE = Math.min(1, data.map.size[1] / data.map.size[0] || 0);
const ON_PAPER = { width: 860, height: Math.min(700, 200 + 760 * SHAPE) };

function distanceToRoute({ x, y }, { first, end }) {
  const { points } = links;
  let least = Number.POSITIVE_INFINITY;
  for (let at = first; at + 2 < end; at += 2) {
    const [dx, dy, px, py] = [
      points[at + 2] - points[at],
      points[at + 3] - points[at + 1],
      x - points[at],
      y - points[at + 1],
    ];
    const along = Math.min(1, Math.max(0, (px * dx + py * dy) / (dx * dx + dy * dy) || 0));
    least = Math.min(least, Math.hypot(px - along * dx, py - along * dy));
  }
  return least;
}

/** The element at a pixel. Symbols win over junctions, and junctions over lines. */
function elementAt(camera, place) {
  const [point, pixel] = [camera.toMap(...place), 1 / camera.scale];
  let best = { distance: REACH * pixel, element: null };
  const offer = (family, index, distance) => {
    if (distance < best.distance) best = { distance, element: { family, index } };
  };
  const isNear = (x, y, reach) =>
    Math.abs(x - point.x) < reach + 2 * REACH * pixel && Math.abs(y - point.y) < reach + 2 * REACH * pixel;
  for (let node = 0; node < nodes.count; node++) {
    const [x, y] = [nodes.points[2 * node], nodes.points[2 * node + 1]];
    if (isNear(x, y, 0))
      offer(nodes, node, Math.hypot(x - point.x, y - point.y) - (nodes.symbols[node] ? 9 : 6) * pixel);
  }
  for (const [link, route] of links.routes.entries()) {
    if (isNear(route.x, route.y, route.length / 2)) offer(links, link, distanceToRoute(point, route));
    if (!showsSymbol(link, camera)) continue;
    const { x, y } = symbolPlace(link, camera);
    offer(links, link, Math.hypot(x - point.x, y - point.y) - 8 * pixel);
  }
  return best.element;
}

/** Empties a canvas, sizes it for a camera, and gives its context in CSS pixels. */
function prepare(canvas, { width, height }) {
  const density = state.printing ? 2.5 : window.devicePixelRatio;
  const [across, down] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across || canvas.height !== down) Object.assign(canvas, { width: across, height: down });
  const context = canvas.getContext("2d");
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, width, height);
  return context;
}

class MapView {
  canvas = byId("map");
  camera = new Camera();
  picture = document.createElement("canvas");
  /** The camera with which the picture was drawn; null when it is out of date. */
  pictured = null;
  /** Whether the reader has left the view of the whole network. */
  roaming = false;
  request = 0;
  rest = 0;

  resize() {
    if (!this.canvas.clientWidth) return;
    const onScreen = { width: this.canvas.clientWidth, height: this.canvas.clientHeight };
    Object.assign(this.camera, state.printing ? ON_PAPER : onScreen);
    if (!this.roaming) this.camera.fit();
    this.repaint();
  }

  draw() {
    const { camera } = this;
    if (!this.pictured) {
      const spare = links.count > LIVE_LINKS && !state.printing ? SPARE : 0;
      const { offsetLeft, offsetTop, offsetWidth, offsetHeight } = byId("zoom-fit").parentElement;
      const buttons = { left: spare + offsetLeft, top: spare + offsetTop, width: offsetWidth, height: offsetHeight };
      this.pictured = camera.widened(spare);
      paintNetwork(prepare(this.picture, this.pictured), this.pictured, state.printing ? [] : [buttons]);
    }
    const context = prepare(this.canvas, camera);
    const [corner, growth] = [this.pictured.toMap(0, 0), camera.scale / this.pictured.scale];
    const [left, top] = [camera.screenX(corner.x), camera.screenY(corner.y)].map(Math.round);
    context.drawImage(this.picture, left, top, this.pictured.width * growth, this.pictured.height * growth);
    paintSelection(context, camera);
  }

  drawSoon() {
    cancelAnimationFrame(this.request);
    this.request = requestAnimationFrame(() => this.draw());
  }

  repaint() {
    clearTimeout(this.rest);
    this.pictured = null;
    if (state.printing) this.draw();
    else this.drawSoon();
  }

  move(change) {
    change(this.camera);
    this.roaming = true;
    if (links.count <= LIVE_LINKS) {
      this.repaint();
    } else {
      clearTimeout(this.rest);
      this.rest = setTimeout(() => this.repaint(), REST_MS);
      this.drawSoon();
    }
  }

  fit() {
    this.roaming = false;
    this.resize();
  }

  focus(elements) {
    if (!elements.length) return;
    const ends = ({ family, index }) => (family === links ? [links.from(index), links.to(index)] : [index]);
    const points = [...elements, ...elements.flatMap(ends).map((index) => ({ family: nodes, index }))].map(positionOf);
    this.move((camera) => camera.frame(points));
    this.repaint();
    this.canvas.scrollIntoView({ block: "nearest" });
  }

  showTip(place) {
    const [tip, element] = [byId("tip"), place && elementAt(this.camera, place)];
    tip.hidden = !element;
    this.canvas.classList.toggle("pointing", Boolean(element));
    if (!element) return;
    tip.textContent = `${element.family.kinds[element.index]} ${element.family.ids[element.index]} · ${headline(element)}`;
    tip.style.left = `${Math.max(0, Math.min(place[0] + 14, this.camera.width - tip.offsetWidth - 4))}px`;
    tip.style.top = `${Math.min(place[1] + 16, this.camera.height - 30)}px`;
  }
}

export function startMap() {
  const view = new MapView();

  byId("map-section").style.setProperty("--shape", SHAPE);
  // The map takes what the header leaves of the first screen.
  const header = document.querySelector("header");
  const leaveRoom = () => byId("map-section").style.setProperty("--header", `${header.offsetHeight}px`);
  new ResizeObserver(leaveRoom).observe(header);
  byId("caveat").textContent = data.map.caveat;
  const zoom = (...by) => view.move((camera) => camera.zoom(...by));
  followGestures(view.canvas, {
    zoom,
    pan: (...by) => view.move((camera) => camera.pan(...by)),
    tap: (place) => update({ selected: elementAt(view.camera, place) }),
    hover: (place) => view.showTip(place),
  });
  byId("zoom-in").addEventListener("click", () => zoom(1.6));
  byId("zoom-out").addEventListener("click", () => zoom(1 / 1.6));
  byId("zoom-fit").addEventListener("click", () => view.fit());
  watch(["printing"], () => view.resize());
  new ResizeObserver(() => view.resize()).observe(view.canvas);
  watch(["frame", "nodeField", "linkField", "highlight"], () => view.repaint());
  watch(["selected"], () => view.drawSoon());
  watch(["focus"], () => view.focus(state.focus));
}
