// Writes the names of towns where there is room: the largest first, and clear of the sites.
"use strict";

const TOWN_SPACING = { across: 54, down: 36 }; // pixels between two names
const SITE_CELL = 4; // pixels
const SITE_CLEARANCE = 5; // pixels; a name any closer would seem to be the site's
const SAME_PLACE = 60; // within these pixels, a site with a town's name stands for it

/** @param {string} name */
const plainName = (name) => name.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

/** The parts of the view that the sites, their labels and the panels cover. */
class SiteCover {
  /** @param {Painter} painter */
  constructor({ view, dots, labelBoxes }) {
    this.columns = Math.ceil(view.width / SITE_CELL);
    this.rows = Math.ceil(view.height / SITE_CELL);
    this.cells = new Uint8Array(this.columns * this.rows);
    const boxes = dots.map(({ x, y, radius: r }) => [x - r, y - r, x + r, y + r]);
    const panels = [...document.querySelectorAll(".leaflet-control, .geography-credit")]
      .map((panel) => panel.getBoundingClientRect())
      .map(({ left, top, right, bottom }) => [left, top, right, bottom]);
    for (const edges of [...boxes, ...labelBoxes, ...panels]) {
      const box = edges.map((edge, i) => edge + (i < 2 ? -SITE_CLEARANCE : SITE_CLEARANCE));
      for (const [start, end] of this.spans(box)) this.cells.fill(1, start, end);
    }
  }

  /** @param {number[]} box */
  meets(box) {
    return this.spans(box).some(([start, end]) => this.cells.subarray(start, end).includes(1));
  }

  /**
   * The box as a run of cells in each row.
   * @param {number[]} box
   */
  spans([left, top, right, bottom]) {
    const first = Math.max(Math.floor(left / SITE_CELL), 0);
    const end = Math.min(Math.ceil(right / SITE_CELL), this.columns);
    const endRow = first < end ? Math.min(Math.ceil(bottom / SITE_CELL), this.rows) : 0;
    const spans = [];
    for (let row = Math.max(Math.floor(top / SITE_CELL), 0); row < endRow; row++)
      spans.push([row * this.columns + first, row * this.columns + end]);
    return spans;
  }
}

/**
 * @param {Pen} pen
 * @param {MapTown[]} towns in the view's pixels
 * @param {Painter} painter
 * @param {Colour} colour
 * @returns {{name: string, box: PixelBox}[]} what it wrote
 */
function writeTownNames(pen, towns, painter, colour) {
  const { view } = painter;
  const cover = new SiteCover(painter);
  /** @type {{name: string, box: PixelBox}[]} */
  const written = [];
  /** @param {PixelBox} box */
  const isCrowded = ([left, top, right, bottom]) =>
    written.some(
      ({ box }) =>
        left < box[2] + TOWN_SPACING.across &&
        right > box[0] - TOWN_SPACING.across &&
        top < box[3] + TOWN_SPACING.down &&
        bottom > box[1] - TOWN_SPACING.down,
    );
  /** @param {PixelBox} box */
  const fits = (box) =>
    view.contains(box[0], box[1]) &&
    view.contains(box[2], box[3]) &&
    !cover.meets(box) &&
    !isCrowded(box);
  /** @param {MapTown} town */
  const isNamedAlready = ({ name, x, y }) =>
    written.some((other) => plainName(other.name) === plainName(name)) ||
    painter.dots.some(
      (dot) =>
        Math.abs(dot.x - x) + Math.abs(dot.y - y) < SAME_PLACE &&
        plainName(dot.layer.labels[dot.index] ?? "").includes(plainName(name)),
    );
  pen.textAlign = "left";
  for (const town of towns.sort((a, b) => b.people - a.people)) {
    const { name, people, x, y } = town;
    if (isCrowded([x, y, x, y])) continue;
    pen.font = `italic ${people >= 500_000 ? "12px" : "10.5px"} ${FONT}`;
    const width = pen.measureText(name).width;
    const isCovered = cover.meets([x, y, x + 1, y + 1]);
    const gap = isCovered ? 20 : 5;
    const box = [
      [x + gap, y],
      [x - gap - width, y],
      [x - width / 2, y - gap - 5],
      [x - width / 2, y + gap + 6],
    ]
      .map(
        ([left, middle]) => /** @type {PixelBox} */ ([left, middle - 6, left + width, middle + 6]),
      )
      .find(fits);
    if (!box || isNamedAlready(town)) continue;
    written.push({ name, box });
    drawHaloText(pen, name, box[0], box[1] + 6, colour);
    disc(pen, x, y, 1.7);
    pen.fill();
  }
  return written;
}
