// Tables that sort, filter and page.

import { addPanels, button, byId, html, range } from "./dom.js";
import { counted, decimalsFor, fixed, hoursAndMinutes } from "./format.js";
import { data, elementsOf, links, nodes } from "./model.js";
import { goTo, state, watch } from "./state.js";
import { atPresentTime } from "./timeline.js";

const PAGE_ROWS = 15;
const PRINTED_ROWS = 200;
const LISTED_FIELDS = [
  "elevation",
  "head",
  "pressure",
  "demand",
  "length",
  "diameter",
  "flow",
  "velocity",
  "head_loss",
  "gradient",
];

/** Puts J2 before J10. */
const collator = new Intl.Collator("en", { numeric: true });

/** How a column writes its values. Numbers share their decimals, so that they line up. */
function writerFor({ kind, value }, count) {
  if (kind === "text") return (text) => text ?? "";
  if (kind === "time") return (time) => (time === null ? "–" : hoursAndMinutes(time));
  const sample = range(Math.min(count, 400)).map((at) => Math.abs(value(Math.floor(at * Math.max(1, count / 400)))));
  const sizes = sample.filter((size) => size > 1e-7).sort((a, b) => a - b);
  const decimals = kind === "count" ? 0 : decimalsFor(sizes[Math.floor(0.8 * sizes.length)], 4);
  return (number) => fixed(number ?? Number.NaN, decimals);
}

/** Columns are `{ label, unit, kind, value(row) }`. The first text names the row, and is the one filtered. */
class Table {
  sort = null;
  page = 0;
  filter = html("input", {
    type: "search",
    placeholder: "Filter",
    "aria-label": "Filter the rows",
    input: () => this.turnTo(0),
  });
  caption = html("caption");
  body = html("tbody");
  position = html("span", { class: "note" });
  previous = button("Previous", () => this.turnTo(this.page - 1));
  next = button("Next", () => this.turnTo(this.page + 1));

  constructor({ name, columns, count, elementOf, describe }) {
    Object.assign(this, { name, columns, count, elementOf, describe });
    this.naming = columns.find(({ kind }) => kind === "text");
    this.headers = columns.map((column) => {
      const label = [column.label, html("small", {}, column.unit)];
      return html(
        "th",
        { scope: "col", class: column.kind },
        button(label, () => this.sortBy(column), { class: "plain" }),
      );
    });
    const table = html("table", {}, this.caption, html("thead", {}, html("tr", {}, this.headers)), this.body);
    const pager =
      count > PAGE_ROWS && html("div", { class: "pager" }, this.filter, this.position, this.previous, this.next);
    this.element = html("div", { class: "sheet" }, html("div", { class: "scroller" }, table), pager);
  }

  sortBy(column) {
    this.sort = { column, sign: this.sort?.column === column ? -this.sort.sign : 1 };
    this.turnTo(0);
  }

  turnTo(page) {
    this.page = page;
    this.draw();
  }

  /** The rows that pass the filter, in order. Those without a value come last either way. */
  rows() {
    const wanted = this.filter.value.trim().toLowerCase();
    const rows = range(this.count).filter((row) => !wanted || this.naming?.value(row).toLowerCase().includes(wanted));
    if (!this.sort) return rows;
    const { column, sign } = this.sort;
    const keys = range(this.count).map(column.value);
    const isMissing = (row) => keys[row] === null || Number.isNaN(keys[row]);
    const compare = column.kind === "text" ? collator.compare : (a, b) => a - b;
    return rows.sort((a, b) => isMissing(a) - isMissing(b) || sign * compare(keys[a], keys[b]) || 0);
  }

  draw() {
    const rows = this.rows();
    const first = state.printing ? 0 : this.page * PAGE_ROWS;
    const shown = rows.slice(first, first + (state.printing ? PRINTED_ROWS : PAGE_ROWS));
    const writers = this.columns.map((column) => writerFor(column, this.count));
    const cells = (row) =>
      this.columns.map((column, at) => {
        const [text, element] = [writers[at](column.value(row)), column === this.naming && this.elementOf(row)];
        return html(
          "td",
          { class: column.kind },
          element ? button(text, () => goTo(element), { class: "plain" }) : text,
        );
      });
    this.body.replaceChildren(...shown.map((row) => html("tr", {}, cells(row))));
    this.caption.textContent = this.describe();
    for (const [at, header] of this.headers.entries()) {
      const sign = this.sort?.column === this.columns[at] ? this.sort.sign : 0;
      header.setAttribute("aria-sort", ["descending", "none", "ascending"][sign + 1]);
    }
    this.position.textContent = shown.length
      ? `${first + 1} to ${first + shown.length} of ${counted(rows.length, "row")}`
      : "No rows match.";
    this.previous.disabled = first === 0;
    this.next.disabled = first + PAGE_ROWS >= rows.length;
  }
}

const textColumn = (label, value) => ({ label, unit: "", kind: "text", value });

function elementTable(name, family, texts) {
  const fields = LISTED_FIELDS.map((key) => family.field[key]).filter(Boolean);
  const numbers = fields.map(({ label, unit, at }) => ({
    label,
    unit,
    kind: "number",
    value: (row) => at(state.frame, row),
  }));
  return new Table({
    name,
    columns: [
      textColumn("Id", (row) => family.ids[row]),
      textColumn("Kind", (row) => family.kinds[row]),
      ...texts,
      ...numbers,
    ],
    count: family.count,
    elementOf: (index) => ({ family, index }),
    describe: () => name + atPresentTime(),
  });
}

const summaryTable = ({ name, columns, rows, note }) =>
  new Table({
    name,
    columns: columns.map((column, at) => ({ ...column, value: (row) => rows[row].cells[at] })),
    count: rows.length,
    elementOf: (row) => elementsOf(rows[row].elements)[0],
    describe: () => `${name} over the run${note ? `. ${note}` : ""}`,
  });

export function startTables() {
  const tables = [
    elementTable("Nodes", nodes, []),
    elementTable("Links", links, [
      textColumn("From", (row) => nodes.ids[links.from(row)]),
      textColumn("To", (row) => nodes.ids[links.to(row)]),
      textColumn("Status", (row) => links.status(state.frame, row)),
    ]),
    ...data.tables.map(summaryTable),
  ];
  addPanels(
    byId("tables"),
    tables.map(({ name }) => name),
    tables.map(({ element }) => element),
  );
  watch(["frame", "printing"], () => {
    for (const table of tables) table.draw();
  });
}
