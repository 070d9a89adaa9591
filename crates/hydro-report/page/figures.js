// The pump curves and the flow splits, which come ready drawn.

import { addPanels, byId, html, terms } from "./dom.js";
import { data, isTimed } from "./model.js";
import { highlightButton } from "./overview.js";

function figurePanel({ name, svg: drawing, facts, elements }, kind) {
  // As an image, a drawing can neither run anything nor be restyled by the page.
  const image = html("img", { alt: `${kind}: ${name}`, src: `data:image/svg+xml,${encodeURIComponent(drawing)}` });
  return html(
    "figure",
    {},
    image,
    html("figcaption", {}, html("dl", { class: "readings" }, terms(facts)), highlightButton(elements, name)),
  );
}

function startGallery(id, kind) {
  const [card, { figures, note }] = [byId(id), data.figures[id]];
  const notes = [isTimed && figures.length > 0 && "At the start of the run.", note].filter(Boolean);
  card.hidden = !figures.length && !note;
  if (notes.length) card.append(html("p", { class: "note" }, notes.join(" ")));
  addPanels(
    card,
    figures.map(({ name }) => name),
    figures.map((each) => figurePanel(each, kind)),
  );
}

export function startFigures() {
  startGallery("pumps", "Pump curves");
  startGallery("splits", "Flow split");
}
