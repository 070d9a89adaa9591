// The time slider, and the charts of tanks and pumps through the run.

import { COLOURS, timeChart } from "./chart.js";
import { byId, range } from "./dom.js";
import { hoursAndMinutes } from "./format.js";
import { data, isTimed, links, nodes, unpack } from "./model.js";
import { state, update, watch } from "./state.js";

const DAY = 86_400;
/** About how long playing the whole run takes, and the limits on each frame. */
const PLAY_MS = { whole: 15_000, least: 40, most: 400 };

/** The time on the slider, for use in a caption; empty for a steady solve. */
export const atPresentTime = () => (isTimed ? ` at ${hoursAndMinutes(data.clock.times[state.frame])} h` : "");

function describeTime(time) {
  const clock = time + data.clock.start;
  return `${hoursAndMinutes(time)} h · day ${Math.floor(clock / DAY) + 1}, ${hoursAndMinutes(clock % DAY).padStart(5, "0")}`;
}

function startSlider() {
  const [slider, play, { times }] = [byId("slider"), byId("play"), data.clock];
  const pace = Math.min(PLAY_MS.most, Math.max(PLAY_MS.least, PLAY_MS.whole / times.length));
  let timer = null;
  const stop = () => {
    clearTimeout(timer);
    [timer, play.textContent] = [null, "Play"];
  };
  const advance = () => {
    update({ frame: (state.frame + 1) % times.length });
    [timer, play.textContent] = [setTimeout(advance, pace), "Pause"];
    if (state.frame === times.length - 1) stop();
  };
  play.addEventListener("click", () => (timer === null ? advance() : stop()));
  slider.max = times.length - 1;
  slider.addEventListener("input", () => {
    stop();
    update({ frame: slider.valueAsNumber });
  });
  watch(["frame"], () => {
    slider.value = state.frame;
    byId("time").textContent = describeTime(times[state.frame]);
    slider.setAttribute("aria-valuetext", byId("time").textContent);
  });
}

function historyChart(histories, width) {
  const lines = histories.map(({ of_tank: ofTank, element, points }, at) => {
    const values = unpack(points);
    const pairs = range(values.length / 2).map((pair) => [values[2 * pair], values[2 * pair + 1]]);
    const [kind, id] = ofTank ? ["Tank", nodes.ids[element]] : ["Pump", links.ids[element]];
    return {
      name: id.toLowerCase().includes(kind.toLowerCase()) ? id : `${kind} ${id}`,
      points: pairs,
      colour: COLOURS[at],
    };
  });
  return timeChart({ width, height: 220, yLabel: histories[0].label, lines, pick: (frame) => update({ frame }) });
}

function startHistories() {
  const holder = byId("histories").querySelector(".charts");
  const batches = [true, false].flatMap((ofTank) => {
    const all = data.histories.filter((history) => history.of_tank === ofTank);
    return range(Math.ceil(all.length / COLOURS.length)).map((at) =>
      all.slice(at * COLOURS.length, (at + 1) * COLOURS.length),
    );
  });
  byId("histories").hidden = !batches.length;
  const charts = batches.map((batch) => historyChart(batch, batches.length > 1 ? 540 : 1100));
  holder.append(...charts.map((chart) => chart.element));
  watch(["frame"], () => {
    for (const chart of charts) chart.point(state.frame);
  });
}

export function startTimeline() {
  if (!isTimed) return;
  byId("timeline").hidden = false;
  Object.assign(byId("thinning"), { hidden: !data.clock.thinning, textContent: data.clock.thinning });
  startSlider();
  startHistories();
}
