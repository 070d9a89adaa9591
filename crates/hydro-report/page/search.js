// Finding an element by its id.

import { byId, html } from "./dom.js";
import { links, nodes } from "./model.js";
import { goTo } from "./state.js";

const MOST_MATCHES = 8;

/** Exact matches come first, then those in another case, those that start so, and the rest. */
function findMatches(text) {
  const wanted = text.toLowerCase();
  const ranks = [[], [], [], []];
  for (const family of wanted ? [nodes, links] : []) {
    for (const [index, id] of family.ids.entries()) {
      const at = id.toLowerCase().indexOf(wanted);
      if (at >= 0)
        ranks[[id === text, id.length === text.length, at === 0, true].indexOf(true)].push({ family, index });
    }
  }
  return ranks.flat().slice(0, MOST_MATCHES);
}

export function startSearch() {
  const [input, list] = [byId("search"), byId("matches")];
  let [matches, active] = [[], 0];
  const open = (isOpen) => {
    list.hidden = !isOpen;
    input.setAttribute("aria-expanded", isOpen);
  };
  const choose = (element) => {
    open(false);
    goTo(element);
  };
  const option = (element, at) =>
    html(
      "div",
      { id: `match-${at}`, role: "option", "aria-selected": at === active, pointerdown: () => choose(element) },
      html("span", {}, element.family.ids[element.index]),
      html("small", {}, element.family.kinds[element.index]),
    );
  const show = () => {
    list.replaceChildren(
      ...(matches.length ? matches.map(option) : [html("div", { class: "note" }, "No id matches.")]),
    );
    input.setAttribute("aria-activedescendant", `match-${active}`);
    open(input.value.trim() !== "");
  };
  input.addEventListener("input", () => {
    [matches, active] = [findMatches(input.value.trim()), 0];
    show();
  });
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.key === "Enter" && matches.length) choose(matches[active]);
    if (step && matches.length) {
      event.preventDefault();
      active = (active + step + matches.length) % matches.length;
      show();
    }
  });
  input.addEventListener("blur", () => open(false));
}
