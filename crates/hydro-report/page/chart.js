// Line charts, with a read-out under the pointer.

import { html, range, svg } from "./dom.js";
import { figure, shorten } from "./format.js";
import { data } from "./model.js";

/** Okabe and Ito's colours, which stay distinct under colour blindness. */
export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7"];

function roundStep(rough, steps = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(rough)))) {
  return steps.find((step) => step >= rough) ?? roundStep(rough);
}

function extentOf(values) {
  const finite = values.filter(Number.isFinite);
  const [low, high] = [
    finite.reduce((a, b) => Math.min(a, b), finite[0] ?? 0),
    finite.reduce((a, b) => Math.max(a, b), finite[0] ?? 0),
  ];
  const least = Math.max(1e-3 * Math.abs(high), 1e-4);
  return high - low >= least ? [low, high] : [low - 10 * least, high + 10 * least];
}

/** An axis between two pixels. Unless it is `tight`, it ends on ticks. */
function axis(values, [start, end], pixelsPerTick, { tight, steps } = {}) {
  let [low, high] = extentOf(values);
  const rough = ((high - low) * pixelsPerTick) / Math.abs(end - start);
  const step = roundStep(rough, rough > 1 ? steps : undefined);
  // A line along the edge of the frame would be mistaken for it.
  const air = tight ? 0 : 0.02 * (high - low);
  [low, high] = [low === 0 ? 0 : low - air, high + air];
  if (!tight) [low, high] = [Math.floor(low / step + 1e-6) * step, Math.ceil(high / step - 1e-6) * step];
  const first = Math.ceil(low / step - 1e-6);
  return {
    ticks: range(Math.floor(high / step + 1e-6) - first + 1).map((at) => (first + at) * step),
    place: (value) => start + ((end - start) * (value - low)) / (high - low),
    valueAt: (pixel) => low + ((high - low) * (pixel - start)) / (end - start),
  };
}

function outline(points, x, y) {
  const isKnown = (point) => Number.isFinite(point?.[1]);
  const steps = points.map((point, at) => {
    if (!isKnown(point)) return "";
    const place = `${x.place(point[0]).toFixed(1)} ${y.place(point[1]).toFixed(1)}`;
    return isKnown(points[at - 1]) ? `L${place}` : `M${place}h0`;
  });
  return steps.join("");
}

function heightAt(points, x) {
  const next = points.findIndex((point) => point[0] > x);
  if (next < 1) return next < 0 ? points.at(-1)?.[1] : Number.NaN;
  const [[x0, y0], [x1, y1]] = [points[next - 1], points[next]];
  return y0 + ((y1 - y0) * (x - x0)) / (x1 - x0);
}

/** Names along the top, each over a faint line, as far as there is room for them. */
function stationMarks(stations, x, frame) {
  const taken = [];
  return stations.flatMap(({ at, name }) => {
    const [text, middle] = [shorten(name, 18), x.place(at)];
    const reach = 3.6 * text.length + 6;
    const centre = Math.min(Math.max(middle, reach), frame.right + 18 - reach);
    if (taken.some(([other, otherReach]) => Math.abs(other - centre) < reach + otherReach)) return [];
    taken.push([centre, reach]);
    return [
      svg("path", { class: "station", d: `M${middle} ${frame.top - 7}V${frame.bottom}` }),
      svg("text", { class: "name", x: centre, y: frame.top - 12 }, text),
    ];
  });
}

function axisMarks(x, y, frame, xLabel, yLabel) {
  const [across, down] = [(frame.left + frame.right) / 2, (frame.top + frame.bottom) / 2];
  return [
    ...y.ticks.flatMap((tick) => [
      svg("path", { class: "grid", d: `M${frame.left} ${y.place(tick)}H${frame.right}` }),
      svg("text", { class: "level", x: frame.left - 6, y: y.place(tick) + 4 }, figure(tick, 7)),
    ]),
    ...x.ticks.flatMap((tick) => [
      svg("path", { class: "rule", d: `M${x.place(tick)} ${frame.bottom}v4` }),
      svg("text", { x: x.place(tick), y: frame.bottom + 17 }, figure(tick, 7)),
    ]),
    svg("path", { class: "rule", d: `M${frame.left} ${frame.bottom}H${frame.right}` }),
    svg("text", { class: "name", x: across, y: frame.bottom + 35 }, xLabel),
    svg("text", { class: "name", transform: `translate(12 ${down}) rotate(-90)` }, yLabel),
  ];
}

/** The ground under each unbroken stretch of a line. */
const shadeUnder = (path, bottom) => path.replace(/M(\S+) ([^M]*)/g, `M$1 $2V${bottom}H$1Z`);

/**
 * A chart of `lines`, each `{ name, points, colour, style }` with a style from the style sheet, or none.
 * Gives its element, and `point(x)` to set a cursor.
 */
export function lineChart({ width, height, xLabel, yLabel, lines, stations = [], xSteps, pick }) {
  const frame = { left: 62, right: width - 18, top: stations.length ? 30 : 10, bottom: height - 42 };
  const points = lines.flatMap((line) => line.points);
  const x = axis(
    points.map(([along]) => along),
    [frame.left, frame.right],
    55,
    { tight: true, steps: xSteps },
  );
  const y = axis(
    points.map(([, up]) => up),
    [frame.bottom, frame.top],
    30,
  );
  const paths = lines.map((line) => outline(line.points, x, y));
  const stroke = (line, d) => svg("path", { class: `line ${line.style ?? ""}`, stroke: line.colour, d });
  const [cursor, probe] = [svg("path", { class: "cursor" }), svg("path", { class: "probe" })];
  const picture = svg(
    "svg",
    { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": `${yLabel} against ${xLabel}` },
    lines.map(
      (line, at) =>
        line.style === "terrain" && svg("path", { class: "ground", d: shadeUnder(paths[at], frame.bottom) }),
    ),
    axisMarks(x, y, frame, xLabel, yLabel),
    stationMarks(stations, x, frame),
    lines.map((line, at) => stroke(line, paths[at])),
    cursor,
    probe,
  );
  const readings = lines.map(() => html("b"));
  const key = lines.map((line, at) =>
    html(
      "span",
      {},
      svg("svg", { viewBox: "0 0 22 8" }, stroke(line, "M1 4H21")),
      shorten(line.name, 30),
      readings[at],
    ),
  );

  const upright = (along) => `M${x.place(along)} ${frame.top}V${frame.bottom}`;
  const under = (event) =>
    x.valueAt(Math.min(frame.right, Math.max(frame.left, (event.offsetX * width) / picture.clientWidth)));
  const readOut = (along) => {
    probe.setAttribute("d", along === null ? "" : upright(along));
    for (const [at, line] of lines.entries())
      readings[at].textContent = along === null ? "" : figure(heightAt(line.points, along));
  };
  picture.addEventListener("pointermove", (event) => readOut(under(event)));
  picture.addEventListener("pointerleave", () => readOut(null));
  picture.addEventListener("click", (event) => pick?.(under(event)));
  return {
    element: html("div", { class: "chart" }, html("p", { class: "key" }, key), picture),
    point: (along) => cursor.setAttribute("d", upright(along)),
  };
}

/** As `lineChart`, for points whose x is seconds. `point` and `pick` deal in frames. */
export function timeChart({ lines, pick, ...rest }) {
  const {
    times,
    unit: [symbol, seconds],
  } = data.clock;
  const nearest = (time) =>
    times.reduce((best, other, frame) => (Math.abs(other - time) < Math.abs(times[best] - time) ? frame : best), 0);
  const chart = lineChart({
    ...rest,
    xLabel: `Time (${symbol})`,
    xSteps: symbol === "h" ? [2, 3, 6, 12, 24, 48, 96] : undefined,
    lines: lines.map((line) => ({ ...line, points: line.points.map(([time, value]) => [time / seconds, value]) })),
    pick: (along) => pick(nearest(along * seconds)),
  });
  return { element: chart.element, point: (frame) => chart.point(times[frame] / seconds) };
}
