// The report as a reader uses it. Expected numbers come from closed forms.

import assert from "node:assert/strict";
import { test } from "node:test";
import { fileURLToPath } from "node:url";
import { assertNear, numberIn, pixelsOf, reading, search, withReport } from "./harness.js";

const G = 9.80665;
const WATER = [0xcf, 0xe6, 0xf5];
const GLOW = [0xff, 0xb8, 0xd2];

const example = (name) => fileURLToPath(new URL(`../../../networks/${name}.json`, import.meta.url));
const pipe = (id, from, to, length, more) => ({ id, from, to, length, diameter: 0.1, friction_factor: 0.02, ...more });
const speedOf = (flow) => flow / (0.25 * Math.PI * 0.1 ** 2);
const lossOf = (flow, length) => (0.02 * (length / 0.1) * speedOf(flow) ** 2) / (2 * G);

/** 15 L/s pass Main, then divide two to one between Short and Long. */
const FARM = {
  reservoirs: [{ id: "Lake", head: 60 }],
  junctions: [
    { id: "Gate", elevation: 20 },
    { id: "Farm", elevation: 10, demand: 0.015 },
  ],
  pipes: [pipe("Main", "Lake", "Gate", 200), pipe("Short", "Gate", "Farm", 100), pipe("Long", "Farm", "Gate", 400)],
};
const SI = { flags: ["--units", "si"] };

test("a search selects an element and shows its results", () =>
  withReport(FARM, SI, async (page) => {
    assert.equal(await page.textContent("#verdict"), "Solved");
    assert.ok(await page.isHidden("#timeline"));
    await search(page, "lon");
    assert.equal(await page.textContent("#details h3"), "Long");
    assertNear(await reading(page, "Flow"), -5, 1e-3);
    assertNear(await reading(page, "Velocity"), -speedOf(0.005), 1e-3);
    assertNear(await reading(page, "Loss gradient"), -lossOf(0.005, 1000), 1e-2);
    await page.click('#details button:text-is("Farm")');
    assertNear(await reading(page, "Head"), 60 - lossOf(0.015, 200) - lossOf(0.01, 100), 0.01);
    await page.fill("#search", "nowhere");
    assert.equal(await page.textContent("#matches"), "No id matches.");
  }));

test("US units reach the derived quantities", () =>
  withReport(FARM, { flags: ["--units", "us"] }, async (page) => {
    await search(page, "Gate");
    assertNear(await reading(page, "Head"), (60 - lossOf(0.015, 200)) / 0.3048, 0.1);
    await search(page, "Main");
    assertNear(await reading(page, "Velocity"), speedOf(0.015) / 0.3048, 1e-3);
    assertNear(await reading(page, "Loss gradient"), lossOf(0.015, 1000), 1e-2);
  }));

test("a label keeps clear of the zoom buttons", () =>
  withReport(FARM, SI, async (page) => {
    await page.evaluate(() => {
      const { fillText } = CanvasRenderingContext2D.prototype;
      CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
        if (text === "Lake") globalThis.lakeLabel = { x, y };
        fillText.call(this, text, x, y);
      };
    });
    const [map, buttons] = await Promise.all(["#map", ".zoom"].map((part) => page.locator(part).boundingBox()));
    const [lake, bottom] = [await pixelsOf(page, WATER), buttons.y + buttons.height];
    await page.mouse.move(lake.x, lake.y);
    await page.mouse.down();
    await page.mouse.move(buttons.x + buttons.width / 2, bottom + 20, { steps: 4 });
    await page.mouse.up();
    assertNear((await pixelsOf(page, WATER)).y, bottom + 20, 1.5);
    const label = await page.evaluate(() => globalThis.lakeLabel);
    assert.ok(map.y + label.y > bottom || map.x + label.x > buttons.x + buttons.width);
  }));

test("the map pans, zooms, and selects what is clicked", () =>
  withReport(FARM, SI, async (page) => {
    const first = await pixelsOf(page, WATER);
    await page.mouse.move(600, first.y + 100);
    await page.mouse.down();
    await page.mouse.move(750, first.y + 140, { steps: 4 });
    await page.mouse.up();
    const panned = await pixelsOf(page, WATER);
    assertNear(panned.x, first.x + 150, 1.5);
    assertNear(panned.y, first.y + 40, 1.5);
    assert.ok(await page.isHidden("#details"));

    await page.click("#zoom-out");
    const zoomed = await pixelsOf(page, WATER);
    const map = await page.locator("canvas").first().boundingBox();
    const centre = map.x + map.width / 2;
    assertNear(centre - zoomed.x, (centre - panned.x) / 1.6, 2);
    await page.mouse.click(zoomed.x, zoomed.y);
    assert.equal(await page.textContent("#details h3"), "Lake");
    assert.ok((await page.locator("#details").boundingBox()).x >= map.x + map.width, "the details hide the map");
    await page.keyboard.press("Escape");
    await page.click("#zoom-fit");
    assertNear((await pixelsOf(page, WATER)).x, first.x, 0.5);

    await page.selectOption("#node-field", "head");
    await page.selectOption("#link-field", "gradient");
    assert.deepEqual(await page.locator("#legend h3").allTextContents(), [
      "Head (m)",
      "Loss gradient (m/km)",
      "Symbols",
    ]);
  }));

test("the profile runs between chosen nodes, with the grade line a velocity head below", () =>
  withReport(FARM, { flags: [...SI.flags, "--profile", "Gate", "Farm"] }, async (page) => {
    assert.match(await page.textContent("#profile-note"), /From Gate to Farm: 1 link, 100 m/);
    await page.fill("#profile-from", "Lake");
    await page.keyboard.press("Enter");
    assert.match(await page.textContent("#profile-note"), /From Lake to Farm: 2 links, 300 m/);
    const chart = page.locator("#profile .chart > svg");
    await chart.hover({ position: { x: (await chart.boundingBox()).width - 3, y: 100 } });
    const [ground, grade, energy] = (await page.locator("#profile .key b").allTextContents()).map(numberIn);
    assertNear(ground, 10, 0.01);
    assertNear(energy, 60 - lossOf(0.015, 200) - lossOf(0.01, 100), 0.01);
    assertNear(energy - grade, speedOf(0.01) ** 2 / (2 * G), 0.011);
    await page.fill("#profile-to", "Moon");
    await page.keyboard.press("Enter");
    assert.equal(await page.textContent("#profile-note"), "There is no node “Moon”.");
  }));

test("tables sort both ways and lead to the map", () =>
  withReport(FARM, SI, async (page) => {
    await page.click('#tables .tabs button:text-is("Links")');
    const table = page.locator("#tables table:visible");
    const ids = () => table.locator("td:first-child").allTextContents();
    await table.getByRole("button", { name: "Flow" }).click();
    assert.deepEqual(await ids(), ["Long", "Short", "Main"]);
    await table.getByRole("button", { name: "Flow" }).click();
    assert.deepEqual(await ids(), ["Main", "Short", "Long"]);
    await table.getByRole("button", { name: "Short" }).click();
    assertNear(await reading(page, "Flow"), 10, 1e-3);
    assert.match(await page.textContent("#splits figcaption"), /Short10 L\/s/);
  }));

/** A tank of 78.5 m² that a steady 1 L/s draws down. */
const draining = (times) => ({
  times,
  tanks: [{ id: "Tower", elevation: 30, level: 5, diameter: 10 }],
  junctions: [{ id: "Town", elevation: 0, demand: 0.001 }],
  pipes: [pipe("Main", "Tower", "Town", 100)],
});
const levelAfter = (hours) => 5 - (3.6 * hours) / (25 * Math.PI);

test("the slider moves the details, the tables and the profile through time", () =>
  withReport(draining({ duration: "12 h" }), SI, async (page) => {
    await search(page, "Tower");
    await page.fill("#slider", "9");
    assert.match(await page.textContent("#time"), /^9:00 h/);
    assertNear(await reading(page, "Level"), levelAfter(9), 1e-3);
    assertNear(
      numberIn(await page.textContent('#tables tr:has-text("Tower") td:nth-child(4)')),
      30 + levelAfter(9),
      0.01,
    );
    assert.match(await page.textContent("#profile-note"), /at 9:00 h/);
    assert.equal(await page.locator("#details .chart, #histories .chart").count(), 2);
    assert.ok(await page.isHidden("#thinning"));
    await page.click("#play");
    await page.locator('#time:has-text("12:00 h")').waitFor();
    assertNear(await reading(page, "Level"), levelAfter(12), 1e-3);
  }));

test("a page whose times are thinned says so, and keeps them right", () =>
  withReport(draining({ duration: "48 h", report_step: "1 min" }), SI, async (page) => {
    assert.match(await page.innerText("#thinning"), /961 of the 2881 report times/);
    await search(page, "Tower");
    await page.fill("#slider", "500");
    assertNear(await reading(page, "Level"), levelAfter(25), 1e-3);
  }));

test("a network with no solution has its report, with the problem on the map", () => {
  const pipes = [FARM.pipes[0], pipe("Shut", "Gate", "Farm", 100, { status: "closed" })];
  return withReport({ ...FARM, pipes }, { ...SI, status: 1 }, async (page) => {
    assert.match(await page.textContent("#verdict"), /^Not solved/);
    assert.match(await page.textContent("#findings .problem"), /Farm/);
    assert.match(await page.textContent("#legend"), /Undetermined/);
    const toggle = page.locator("#findings .problem button");
    await toggle.click();
    assert.ok((await pixelsOf(page, GLOW)).count > 100);
    await toggle.click();
    assert.equal((await pixelsOf(page, GLOW)).count, 0);
    await search(page, "Farm");
    assert.equal(await page.textContent('#details dt:text-is("Pressure") + dd'), "undetermined");
  });
});

test("ids, tags and titles full of markup stay text", () => {
  const marked = (name) => `</script><!--<img src=x onerror=alert(1)>"'&amp;]]><svg onload=alert(1)>${name}`;
  const [tank, high, pump, twin] = ["T", "H", "P", "Q"].map(marked);
  const curve = [
    [0, 40],
    [0.01, 30],
    [0.02, 5],
  ];
  const network = {
    title: marked("</title>"),
    times: { duration: "2 h" },
    reservoirs: [{ id: "__proto__", head: 10 }],
    tanks: [{ id: tank, elevation: 30, level: 2, diameter: 10 }],
    junctions: [{ id: high, elevation: 45, demand: 0.001, tag: marked("tag") }],
    pumps: [{ id: pump, from: "__proto__", to: high, curve }],
    pipes: [pipe(twin, high, tank, 100), pipe("constructor", high, tank, 200)],
  };
  return withReport(network, SI, async (page) => {
    assert.equal(await page.title(), network.title);
    assert.equal(await page.textContent("h1"), network.title);
    assert.ok((await page.textContent("#findings")).includes("<img src=x"));
    for (const id of [tank, high, pump, twin, "__proto__", "constructor"]) {
      await search(page, id);
      assert.equal(await page.textContent("#details h3"), id);
    }
    assert.equal(await page.locator("[onerror], [onload], img:not([src^='data:image/svg'])").count(), 0);
    assert.equal(await page.locator("script").count(), 2);
    // A drawing with unescaped markup in it would not decode.
    const decoded = await page
      .locator("figure img")
      .evaluateAll((images) => Promise.all(images.map((image) => image.decode())));
    assert.equal(decoded.length, 2);
  });
});

test("the smallest networks have a page too", async () => {
  await withReport(example("one-pipe"), {}, async (page) => assert.ok((await pixelsOf(page, WATER)).count > 50));
  const fitting = { id: "Bend", from: "Vat", to: "Air", diameter: 0.1, k: 1 };
  const jet = { reservoirs: [{ id: "Vat", head: 4 }], outlets: [{ id: "Air", elevation: 0 }], fittings: [fitting] };
  await withReport(jet, SI, async (page) => {
    const chart = page.locator("#profile .chart > svg");
    await chart.hover({ position: { x: (await chart.boundingBox()).width - 4, y: 100 } });
    // Half of the 4 m is lost in the bend, and half leaves with the jet.
    assert.deepEqual((await page.locator("#profile .key b").allTextContents()).slice(1), ["0", "2"]);
  });
});

test("printing shows every panel and row, and no controls", () =>
  withReport(example("small-town"), {}, async (page) => {
    assert.equal(await page.locator("#tables table:visible").count(), 1);
    await page.evaluate(() => window.dispatchEvent(new Event("beforeprint")));
    await page.emulateMedia({ media: "print" });
    assert.equal(await page.locator("#tables table:not(:visible), figure:not(:visible)").count(), 0);
    assert.equal(await page.locator("input:visible, select:visible, .zoom:visible").count(), 0);
    const nodes = numberIn(await page.textContent("#facts dd"));
    assert.equal(await page.locator("#tables table").first().locator("tbody tr").count(), nodes);
    assert.ok((await pixelsOf(page, WATER)).count > 50);
  }));

test("a large network moves as a picture, and is drawn afresh at rest", () => {
  const side = 40;
  const junctions = Array.from({ length: side * side }, (_, at) => ({ id: `J${at}`, elevation: 0, demand: 1e-6 }));
  const across = junctions.flatMap((_, at) => (at % side ? [pipe(`A${at}`, `J${at - 1}`, `J${at}`, 50)] : []));
  const down = junctions.slice(side).map((_, at) => pipe(`D${at}`, `J${at}`, `J${at + side}`, 50));
  const network = {
    reservoirs: [{ id: "Lake", head: 60 }],
    junctions,
    pipes: [pipe("Main", "Lake", "J0", 50), ...across, ...down],
  };
  return withReport(network, SI, async (page) => {
    await page.locator("#map").focus();
    const first = await pixelsOf(page, WATER);
    await page.keyboard.press("ArrowLeft");
    assertNear((await pixelsOf(page, WATER)).x, first.x + 60, 1.5);
    await search(page, "J1599");
    assert.equal((await pixelsOf(page, WATER)).count, 0);
    await page.keyboard.press("Escape");
    await page.click("#map");
    assert.equal(await page.textContent("#details h3"), "J1599");
    await page.locator("#tables .pager:visible input").fill("j159");
    assert.equal(await page.locator("#tables tbody tr:visible").count(), 11);
  });
});

test("the header leads with what a designer asks, and colours follow the criteria", () =>
  withReport(FARM, { flags: [...SI.flags, "--min-pressure", "35m"] }, async (page) => {
    const FAILING = [0xe8, 0x43, 0x1f];
    const [pressure, velocity, criteria] = await page.locator("#headlines dd").allTextContents();
    assertNear(numberIn(pressure), 0.9982 * G * (50 - lossOf(0.015, 200) - lossOf(0.01, 100)), 0.6);
    assertNear(numberIn(velocity), speedOf(0.015), 0.005);
    assert.deepEqual([velocity.endsWith("in Main"), criteria], [true, "1 junction fails"]);
    const failing = await pixelsOf(page, FAILING);
    await page.mouse.click(failing.x, failing.y);
    assert.equal(await page.textContent("#details h3"), "Gate");
    await page.selectOption("#node-field", "fire_flow");
    await page.selectOption("#link-field", "diameter");
    assert.deepEqual((await page.locator("#legend h3").allTextContents()).slice(0, 2), [
      "Fire flow (L/s)",
      "Diameter (mm)",
    ]);
    assert.equal((await pixelsOf(page, FAILING)).count, 0);
  }));

test("map, legend and slider fit a small laptop's window, under the header", () =>
  withReport(example("small-town"), { flags: ["--min-pressure", "30m"] }, async (page) => {
    // A screen of 768 lines, less the browser's own bars.
    await page.setViewportSize({ width: 1366, height: 650 });
    await pixelsOf(page, WATER);
    for (const part of ["#map", "#legend li >> nth=-1", "#slider"]) {
      const { y, height } = await page.locator(part).boundingBox();
      assert.ok(y + height <= 650, `${part} ends at ${y + height}`);
    }
  }));

test("a pump beside its reservoir is drawn clear of it", async () => {
  const town = {
    reservoirs: [{ id: "Well", head: 10, coordinates: [0, 0] }],
    junctions: [
      { id: "Out", coordinates: [1, 0] },
      { id: "Farm", demand: 0.01, coordinates: [1000, 0] },
    ],
    pumps: [{ id: "Pump", from: "Well", to: "Out", head: 30 }],
    pipes: [pipe("Main", "Out", "Farm", 1000)],
  };
  await withReport(town, {}, async (page) => {
    const well = await pixelsOf(page, WATER);
    await page.mouse.click(well.x, well.y);
    assert.equal(await page.textContent("#details h3"), "Well");
    await page.mouse.click(well.x + 31, well.y);
    assert.equal(await page.textContent("#details h3"), "Pump");
  });
});
