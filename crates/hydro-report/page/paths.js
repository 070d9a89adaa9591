// Routes through the network, for the profile.

import { range } from "./dom.js";
import { links, linksAt, nodes } from "./model.js";

/** How many times its length a link counts when crossed against its flow, or while closed. */
const PENALTY = { upstream: 4, closed: 1e4 };

/** A binary heap of `[cost, node]`, the cheapest first. */
class Heap {
  items = [];

  push(item) {
    let at = this.items.length;
    for (; at > 0 && this.items[(at - 1) >> 1][0] > item[0]; at = (at - 1) >> 1)
      this.items[at] = this.items[(at - 1) >> 1];
    this.items[at] = item;
  }

  pop() {
    const { items } = this;
    const [top, last] = [items[0], items.pop()];
    let at = 0;
    for (let child = 1; child < items.length; child = 2 * at + 1) {
      if (items[child + 1]?.[0] < items[child][0]) child++;
      if (items[child][0] >= last[0]) break;
      [items[at], at] = [items[child], child];
    }
    if (items.length) items[at] = last;
    return top;
  }
}

/** Pumps, valves and fittings have no length. */
export const lengthOf = (link) => links.field.length.at(0, link) || 0;

const otherEnd = (link, node) => (links.from(link) === node ? links.to(link) : links.from(link));
const flowFrom = (frame, link, node) => links.field.flow.at(frame, link) * (links.from(link) === node ? 1 : -1);

/** Dijkstra's search. Gives each node's least cost from `start`, and the link by which it is reached. */
function explore(start, costOf) {
  const [costs, arrivals, heap] = [new Float64Array(nodes.count).fill(Number.POSITIVE_INFINITY), [], new Heap()];
  costs[start] = 0;
  for (let next = [0, start]; next; next = heap.pop()) {
    const [cost, node] = next;
    for (const link of cost === costs[node] ? linksAt[node] : []) {
      const [other, total] = [otherEnd(link, node), cost + costOf(link, node)];
      if (total < costs[other]) {
        [costs[other], arrivals[other]] = [total, link];
        heap.push([total, other]);
      }
    }
  }
  return { costs, arrivals };
}

/** A short path that favours going with the flow, as `{ nodes, links }` in order; null if there is none. */
export function findPath(from, to, frame) {
  const { arrivals } = explore(from, (link, node) => {
    const penalty =
      links.status(frame, link) === "closed" ? PENALTY.closed : flowFrom(frame, link, node) < 0 ? PENALTY.upstream : 1;
    return (lengthOf(link) + 1) * penalty;
  });
  if (arrivals[to] === undefined) return null;
  const path = { nodes: [to], links: [] };
  for (let node = to; node !== from; node = path.nodes.at(-1)) {
    path.links.push(arrivals[node]);
    path.nodes.push(otherEnd(arrivals[node], node));
  }
  return { nodes: path.nodes.reverse(), links: path.links.reverse() };
}

/** The source that supplies most, and the farthest node that its water reaches; null if there are no links. */
export function suggestEnds(frame) {
  const best = (among, score) => among.reduce((a, b) => (score(b) > score(a) ? b : a));
  const linked = range(nodes.count).filter((node) => linksAt[node].length);
  if (!linked.length) return null;
  const sources = linked.filter((node) => nodes.symbols[node]);
  const from = best(sources.length ? sources : linked, (node) => -nodes.field.demand.at(frame, node));
  const farthest = (isOpen) => {
    const { costs } = explore(from, (link, node) =>
      isOpen(link, node) ? lengthOf(link) + 1 : Number.POSITIVE_INFINITY,
    );
    return best(linked, (node) => (Number.isFinite(costs[node]) ? costs[node] : -1));
  };
  const downstream = farthest((link, node) => flowFrom(frame, link, node) > 0);
  return [from, downstream === from ? farthest(() => true) : downstream];
}
