// Mouse, touch and keys on the map, as pans, zooms, taps and hovers.

/** A press that strays less than this, in pixels, is a tap. */
const TAP = 5;
const KEY_PANS = { ArrowLeft: [60, 0], ArrowRight: [-60, 0], ArrowUp: [0, 60], ArrowDown: [0, -60] };
const KEY_ZOOMS = { "+": 1.5, "=": 1.5, "-": 1 / 1.5 };

function followPointers(canvas, { pan, zoom, tap, hover }) {
  const pressed = new Map();
  let strayed = 0;
  const placeOf = (event) => [event.offsetX, event.offsetY];
  const apart = (a, b) => Math.hypot(a[0] - b[0], a[1] - b[1]);

  canvas.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    canvas.setPointerCapture(event.pointerId);
    strayed = pressed.size ? TAP : 0;
    pressed.set(event.pointerId, placeOf(event));
  });
  canvas.addEventListener("pointermove", (event) => {
    const [before, now] = [pressed.get(event.pointerId), placeOf(event)];
    hover(before ? null : now);
    if (!before) return;
    const other = [...pressed.values()].find((place) => place !== before);
    pressed.set(event.pointerId, now);
    strayed += apart(before, now);
    if (other) zoom((apart(now, other) + 1) / (apart(before, other) + 1), ...other);
    else pan(now[0] - before[0], now[1] - before[1]);
  });
  canvas.addEventListener("pointerup", (event) => {
    if (pressed.delete(event.pointerId) && strayed < TAP) tap(placeOf(event));
  });
  canvas.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  canvas.addEventListener("pointerleave", () => hover(null));
}

export function followGestures(canvas, actions) {
  followPointers(canvas, actions);
  canvas.addEventListener("dblclick", (event) => actions.zoom(2, event.offsetX, event.offsetY));
  canvas.addEventListener(
    "wheel",
    (event) => {
      // Until the map is clicked, the wheel scrolls the page past it.
      if (document.activeElement !== canvas && !event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
      actions.zoom(Math.exp(-Math.max(-200, Math.min(200, pixels)) / 350), event.offsetX, event.offsetY);
    },
    { passive: false },
  );
  canvas.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key in KEY_PANS) actions.pan(...KEY_PANS[event.key]);
    else if (event.key in KEY_ZOOMS) actions.zoom(KEY_ZOOMS[event.key]);
    else return;
    event.preventDefault();
  });
}
