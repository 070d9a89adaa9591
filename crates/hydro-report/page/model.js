// The embedded data, unpacked. Numbers are already in the reader's units; times are in seconds.

import { byId } from "./dom.js";

export const data = JSON.parse(byId("data").textContent);

export function unpack(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return new Float32Array(bytes.buffer);
}

const decoded = ({ values, codes }) => codes.map((code) => values[code]);

/** Gives a field `at(frame, index)`, which is NaN where there is no value, and `has(index)`. */
function readable(field, count, find) {
  const { key, label, unit, shading, members } = field;
  const named = { key, label, unit, shading, varies: field.fixed === undefined };
  if (field.source) {
    const [factors, offsets] = [unpack(field.factors), field.offsets && unpack(field.offsets)];
    const at = (frame, index) => find(field.source).at(frame, index) * factors[index] + (offsets ? offsets[index] : 0);
    return { ...named, at, has: (index) => !Number.isNaN(factors[index]) };
  }
  const values = unpack(field.fixed ?? field.frames);
  if (!named.varies) return { ...named, at: (_, index) => values[index], has: (index) => !Number.isNaN(values[index]) };
  if (!members) return { ...named, at: (frame, index) => values[frame * count + index], has: () => true };
  const places = new Map(members.map((index, place) => [index, place]));
  const at = (frame, index) => values[frame * members.length + places.get(index)] ?? Number.NaN;
  return { ...named, at, has: (index) => data.clock.times.some((_, frame) => !Number.isNaN(at(frame, index))) };
}

function family(name) {
  const { ids, kinds, symbols, tags, points } = data[name];
  const field = {};
  const fields = data.results[name].map((packed) => readable(packed, ids.length, (key) => field[key]));
  for (const each of fields) field[each.key] = each;
  return {
    name,
    ids,
    count: ids.length,
    kinds: decoded(kinds),
    symbols: decoded(symbols),
    tags: decoded(tags),
    points: unpack(points),
    fields,
    field,
  };
}

/** Where a route is half done, which way it points there, and how long it is. */
function measureRoute(points, first, end) {
  const stride = (at) => Math.hypot(points[at + 2] - points[at], points[at + 3] - points[at + 1]);
  let length = 0;
  for (let at = first; at + 2 < end; at += 2) length += stride(at);
  let [at, left] = [first, length / 2];
  for (; at + 4 < end && stride(at) < left; at += 2) left -= stride(at);
  const angle = Math.atan2(points[at + 3] - points[at + 1], points[at + 2] - points[at]);
  return {
    first,
    end,
    length,
    angle,
    x: points[at] + left * Math.cos(angle),
    y: points[at + 1] + left * Math.sin(angle),
  };
}

function measureRoutes(points) {
  let end = 0;
  return data.links.counts.map((count) => {
    end += 2 * count;
    return measureRoute(points, end - 2 * count, end);
  });
}

const STATUSES = { o: "open", c: "closed", a: "active" };

export const nodes = family("nodes");
export const links = family("links");
Object.assign(links, {
  routes: measureRoutes(links.points),
  weights: unpack(data.links.weights),
  kinetic: unpack(data.links.kinetic),
  specifications: decoded(data.links.specifications),
  from: (link) => data.links.ends[2 * link],
  to: (link) => data.links.ends[2 * link + 1],
  status: (frame, link) => STATUSES[data.results.statuses[frame * links.count + link]],
});

/** For each node, the links that meet there. */
export const linksAt = nodes.ids.map(() => []);
for (const [at, node] of data.links.ends.entries()) linksAt[node].push(at >> 1);

export const isTimed = data.clock.duration > 0;

/** Where an element, which is `{ family, index }`, lies on the map. */
export const positionOf = ({ family, index }) =>
  family === nodes ? { x: nodes.points[2 * index], y: nodes.points[2 * index + 1] } : links.routes[index];

/** The elements of a group, which is `{ nodes, links }` with a list of indices in each. */
export const elementsOf = (group) =>
  [nodes, links].flatMap((family) => group[family.name].map((index) => ({ family, index })));
