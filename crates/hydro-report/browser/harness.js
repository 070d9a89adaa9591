// Making a report with the real command, and opening it in headless Chromium.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before } from "node:test";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const FLAGS = [
  "--headless",
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

const folder = mkdtempSync(join(tmpdir(), "hydro-report-"));
let browser;

before(async () => {
  // Chromium's sandbox does not start for root.
  browser = await chromium.launch({
    executablePath: process.env.CHROMIUM,
    args: FLAGS,
    chromiumSandbox: process.getuid?.() !== 0,
  });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

/** Runs a command on a network, which is the path of a file or the content of one. */
function hydro(command, network, ...flags) {
  const path = typeof network === "string" ? network : join(folder, "network.json");
  if (path !== network) writeFileSync(path, JSON.stringify({ version: 1, ...network }));
  return spawnSync(process.env.HYDRO, [command, path, ...flags], { encoding: "utf8" });
}

/** Opens a network's report for `use`, and fails if the page logs, throws, asks or requests anything. */
export async function withReport(network, { flags = [], status = 0 }, use) {
  const file = join(folder, "report.html");
  const made = hydro("report", network, "-o", file, ...flags);
  assert.equal(made.status, status, made.stderr);
  const [page, url, faults] = [
    await browser.newPage({ viewport: { width: 1280, height: 1000 } }),
    pathToFileURL(file).href,
    [],
  ];
  page.on("console", (message) => ["error", "warning"].includes(message.type()) && faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.stack));
  page.on("dialog", (dialog) => dialog.dismiss().then(() => faults.push("a dialog opened")));
  page.on(
    "request",
    (request) => request.url() !== url && !request.url().startsWith("data:") && faults.push(request.url()),
  );
  try {
    await page.goto(url);
    await use(page);
  } finally {
    await page.close();
    assert.deepEqual(faults, []);
  }
}

/** The number of the map's pixels that have exactly this colour, and their centre on the page. */
export function pixelsOf(page, [red, green, blue]) {
  const measure = async (canvas, wanted) => {
    for (const _ of [1, 2]) await new Promise(requestAnimationFrame);
    // Reading from a copy keeps the browser from warning about reads of the map itself.
    const copy = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const pixels = new Uint32Array(copy.getImageData(0, 0, canvas.width, canvas.height).data.buffer);
    const found = [...pixels.keys()].filter((at) => pixels[at] === wanted);
    const mean = (part) => found.reduce((sum, at) => sum + part(at), 0) / found.length;
    const { left, top } = canvas.getBoundingClientRect();
    return {
      count: found.length,
      x: left + mean((at) => at % canvas.width),
      y: top + mean((at) => Math.floor(at / canvas.width)),
    };
  };
  return page.locator("#map").evaluate(measure, 0xff000000 + (blue << 16) + (green << 8) + red);
}

export async function search(page, text) {
  await page.fill("#search", text);
  await page.keyboard.press("Enter");
}

export const numberIn = (text) => Number.parseFloat(text.replace("−", "-"));

/** A number on the card of the selected element. */
export const reading = async (page, name) =>
  numberIn(await page.locator(`#details dt:text-is("${name}") + dd`).textContent());

export function assertNear(actual, expected, tolerance) {
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
}
