// Building the page. Strings only ever become text nodes, so no id or title can be markup.

export const byId = (id) => document.getElementById(id);

function assemble(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else element.setAttribute(name, value);
  }
  element.append(...children.flat().filter((child) => child || child === 0));
  return element;
}

/** An element. A function among the attributes listens to that event; empty children are skipped. */
export const html = (tag, attributes = {}, ...children) => assemble(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  assemble(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const button = (text, click, attributes = {}) => html("button", { type: "button", click, ...attributes }, text);

/** The rows of a description list. */
export const terms = (pairs) =>
  pairs.map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value)));

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Adds panels to a card, with a way to choose the one on screen. In print they all show. */
export function addPanels(card, names, panels) {
  const choose = (chosen) => {
    for (const [index, panel] of panels.entries()) {
      panel.classList.toggle("away", index !== chosen);
      tabs[index].setAttribute("aria-pressed", index === chosen);
    }
  };
  const tabs = names.map((name, index) => button(name, () => choose(index), { title: name }));
  const chooser =
    names.join("").length > 80 || names.length > 8
      ? html(
          "select",
          { "aria-label": "Show", change: (event) => choose(event.target.selectedIndex) },
          names.map((name) => html("option", {}, name)),
        )
      : tabs;
  if (names.length > 1) card.querySelector(".heading").append(html("div", { class: "tabs" }, chooser));
  card.append(...panels);
  choose(0);
}
