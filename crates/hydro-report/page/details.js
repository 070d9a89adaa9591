// The card of the selected element.

import { COLOURS, timeChart } from "./chart.js";
import { button, byId, html, terms } from "./dom.js";
import { amount, withUnit } from "./format.js";
import { data, isTimed, links, linksAt, nodes } from "./model.js";
import { goTo, state, update, watch } from "./state.js";

const MOST_NEIGHBOURS = 12;

const reference = (family, index) => button(family.ids[index], () => goTo({ family, index }), { class: "plain" });

function connections({ family, index }) {
  if (family === links) {
    return [
      ["From", reference(nodes, links.from(index))],
      ["To", reference(nodes, links.to(index))],
    ];
  }
  const neighbours = linksAt[index].slice(0, MOST_NEIGHBOURS).map((link) => reference(links, link));
  return [["Links", [...neighbours, linksAt[index].length > MOST_NEIGHBOURS && "…"]]];
}

function profileButtons(node) {
  const setEnd = (end) => () => {
    update({ profile: state.profile.map((other, at) => (at === end ? node : other)) });
    if (end === 1) byId("profile").scrollIntoView({ block: "nearest" });
  };
  return (
    state.profile &&
    html("p", { class: "actions" }, button("Profile from here", setEnd(0)), button("Profile to here", setEnd(1)))
  );
}

/** A chart of one of the element's fields through time, with a choice of field. */
function seriesOf(index, fields) {
  const holder = html("div");
  let chart;
  const draw = (field) => {
    const points = data.clock.times.map((time, frame) => [time, field.at(frame, index)]);
    const lines = [{ name: "", points, colour: COLOURS[0] }];
    chart = timeChart({ width: 300, height: 160, yLabel: withUnit(field), lines, pick: (frame) => update({ frame }) });
    chart.point(state.frame);
    holder.replaceChildren(chart.element);
  };
  const options = fields.map((field) => html("option", {}, field.label));
  const select = html(
    "select",
    { "aria-label": "Quantity to chart", change: () => draw(fields[select.selectedIndex]) },
    options,
  );
  select.selectedIndex = Math.max(
    0,
    fields.findIndex((field) => field.key === "level" || field.key === "flow"),
  );
  draw(fields[select.selectedIndex]);
  return { element: html("div", { class: "series" }, select, holder), point: (frame) => chart.point(frame) };
}

/** Fills the card, and gives a function that brings it to the present frame. */
function fillCard(card, element) {
  const { family, index } = element;
  const fields = family.fields.filter((field) => field.has(index));
  const [values, series] = [
    html("dl", { class: "readings" }),
    isTimed &&
      seriesOf(
        index,
        fields.filter((field) => field.varies),
      ),
  ];
  const about = [family.kinds[index], family.specifications?.[index], family.tags[index]].filter(Boolean);
  const parts = [
    button("×", () => update({ selected: null }), { class: "plain close", "aria-label": "Close the details" }),
    html("h3", {}, family.ids[index]),
    html("p", { class: "note" }, about.join(" · ")),
    values,
    html("dl", { class: "readings" }, terms(connections(element))),
    series?.element,
    family === nodes && profileButtons(index),
  ];
  card.replaceChildren(...parts.filter(Boolean));
  return () => {
    const status = family === links ? [["Status", links.status(state.frame, index)]] : [];
    const reading = (field) => [field.label, amount(field.at(state.frame, index), field.unit)];
    values.replaceChildren(...terms([...status, ...fields.map(reading)]));
    if (series) series.point(state.frame);
  };
}

export function startDetails() {
  const card = byId("details");
  let refresh = null;
  watch(["selected"], () => {
    card.hidden = !state.selected;
    refresh = state.selected && fillCard(card, state.selected);
    refresh?.();
  });
  watch(["frame"], () => refresh?.());
  document.addEventListener("keydown", (event) => event.key === "Escape" && update({ selected: null }));
}
