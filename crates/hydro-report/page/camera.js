// Which part of the map is in view.

import { data } from "./model.js";

/** The white round the whole map, in pixels: more where there are few links, and so more labels. */
const EDGE = data.links.ids.length > 60 ? 36 : 56;
/** The length of a typical link, in pixels, when the map goes to an element. */
const CLOSE_UP = 70;

export class Camera {
  /** The point of the map at the middle of the view, and the pixels to one side of the map. */
  x = 0;
  y = 0;
  scale = 1;
  width = 1;
  height = 1;

  screenX = (x) => (x - this.x) * this.scale + this.width / 2;
  screenY = (y) => (y - this.y) * this.scale + this.height / 2;

  toMap(left, top) {
    return { x: this.x + (left - this.width / 2) / this.scale, y: this.y + (top - this.height / 2) / this.scale };
  }

  /** Whether anything within `reach` of a point of the map can be in view. */
  sees(x, y, reach = 0) {
    return (
      (Math.abs(x - this.x) - reach) * this.scale < this.width / 2 + 16 &&
      (Math.abs(y - this.y) - reach) * this.scale < this.height / 2 + 16
    );
  }

  /** The length of a typical link, in pixels. */
  get spacing() {
    return data.map.spacing * this.scale;
  }

  scaleToHold([width, height]) {
    const room = (side) => Math.max(side - 2 * EDGE, side / 2);
    return Math.min(room(this.width) / width, room(this.height) / height, 1e9);
  }

  fit() {
    [this.x, this.y] = data.map.size.map((side) => side / 2);
    this.scale = this.scaleToHold(data.map.size);
  }

  /** Centres on some points, close enough to tell elements apart if they all still show. */
  frame(points) {
    const spread = (axis) =>
      [Math.min, Math.max].map((pick) => points.reduce((bound, point) => pick(bound, point[axis]), points[0][axis]));
    const [[left, right], [top, bottom]] = [spread("x"), spread("y")];
    const scale = Math.min(this.scaleToHold([right - left, bottom - top]), CLOSE_UP / data.map.spacing);
    if (scale < 1.5 * this.scaleToHold(data.map.size)) this.fit();
    else Object.assign(this, { x: (left + right) / 2, y: (top + bottom) / 2, scale });
  }

  pan(right, down) {
    this.x -= right / this.scale;
    this.y -= down / this.scale;
  }

  /** Zooms by `factor`, keeping what is at a pixel there. */
  zoom(factor, left = this.width / 2, top = this.height / 2) {
    const anchor = this.toMap(left, top);
    const whole = this.scaleToHold(data.map.size);
    this.scale = Math.min(Math.max(this.scale * factor, whole / 2), Math.max(whole, 20_000 / data.map.spacing));
    this.pan(left - this.screenX(anchor.x), top - this.screenY(anchor.y));
  }

  /** The same view with `margin` more pixels on every side. */
  widened(margin) {
    const { x, y, scale, width, height } = this;
    return Object.assign(new Camera(), { x, y, scale, width: width + 2 * margin, height: height + 2 * margin });
  }
}
