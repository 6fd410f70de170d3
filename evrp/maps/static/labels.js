// Names beside the sites: the largest needs first, and fewer as the dots crowd.
"use strict";

const MOST_CENTER_LABELS = 40;
const LABELS_SHARE = 0.1; // of the view, at most, where the dots have their full size
const LEADING_LABELS = 6; // so many of the largest may hide a few smaller dots
const MOST_DOTS_HIDDEN = 3;
const LONG_ID = 10; // letters

/** @param {Circle} circle @returns {Box} */
const boxRound = ({ x, y, radius }) => [x - radius, y - radius, x + radius, y + radius];

/** @param {Box} a @param {Box} b */
const boxesMeet = (a, b, gap = 0) =>
  a[0] - gap < b[2] && a[2] + gap > b[0] && a[1] - gap < b[3] && a[3] + gap > b[1];

/**
 * The text, cut to fit. An id loses its middle, as ids tend to differ at the end.
 * @param {Pen} pen
 * @param {string} text
 * @param {number} width
 * @param {boolean} isId
 */
function shortened(pen, text, width, isId) {
  const letters = [...text];
  const tail = isId ? letters.slice(-4).join("") : "";
  let short = text;
  for (let kept = Math.min(letters.length - tail.length - 1, 40); kept > 1; kept--) {
    if (pen.measureText(short).width <= width) break;
    short = `${letters.slice(0, kept).join("").trimEnd()}…${tail}`;
  }
  return short;
}

/**
 * Where a label could go, the best place first.
 * @param {Circle} dot
 * @param {number} width
 * @returns {Box[]}
 */
function placesBeside({ x, y, radius }, width) {
  const [gap, slant] = [radius + 4, 0.7 * radius + 3];
  return [
    [x + gap, y],
    [x - gap - width, y],
    [x - width / 2, y - gap - 5],
    [x - width / 2, y + gap + 6],
    [x + slant, y - slant - 5],
    [x + slant, y + slant + 5],
    [x - slant - width, y - slant - 5],
    [x - slant - width, y + slant + 5],
  ].map(([left, middle]) => [left, middle - 6, left + width, middle + 6]);
}

/**
 * Labels the dots, centers first, and returns the boxes that the labels take.
 * @param {Pen} pen
 * @param {Viewport} view
 * @param {PlacedDot[]} dots
 * @param {Box[]} keptClear
 * @param {number} room from 0.3 in a crowd to 1
 */
function drawLabels(pen, view, dots, keptClear, room) {
  const sites = dots.filter((dot) => dot.layer.labels[dot.index] && view.contains(dot.x, dot.y));
  const centers = sites.filter((dot) => dot.layer.shape === "square");
  /** @param {PlacedDot} dot */
  const isId = ({ layer, index }) => layer.labels[index] === layer.ids[index];
  const points = sites
    .filter((dot) => dot.layer.shape !== "square")
    .filter((dot) => room > 0.9 || !isId(dot) || dot.layer.labels[dot.index].length <= LONG_ID)
    .sort((a, b) => sizeOf(b) - sizeOf(a));
  const barred = [...keptClear, ...centers.map(boxRound)];
  const spacing = 10 * (1 - room);
  /** @type {Box[]} */
  const taken = [];

  /**
   * Returns the label's area, whether or not it found a place.
   * @param {PlacedDot} dot
   * @param {number} mayHide how many smaller dots
   */
  function label(dot, mayHide) {
    const isCenter = dot.layer.shape === "square";
    pen.font = `${isCenter ? "700 13px" : "500 11px"} ${FONT}`;
    const longest = (isCenter || !isId(dot) ? 70 : 0) + 90 * room;
    const text = shortened(pen, dot.layer.labels[dot.index], Math.max(longest, 70), isId(dot));
    const { width } = pen.measureText(text);
    const reach = dot.radius + 50;
    const near = sites.filter(
      (other) =>
        Math.abs(other.y - dot.y) < reach &&
        Math.abs(other.x - dot.x) < reach + width &&
        other !== dot,
    );
    /** @param {Box} box */
    const hiddenBy = (box) =>
      near
        .filter((other) => boxesMeet(box, boxRound(other)))
        .reduce((sum, other) => sum + (isCenter || other.radius < dot.radius ? 1 : Infinity), 0);
    const [best] = placesBeside(dot, width)
      .filter((box) => box[0] > 0 && box[2] < view.width)
      .filter((box) => !barred.some((other) => boxesMeet(box, other)))
      .filter((box) => !taken.some((other) => boxesMeet(box, other, spacing)))
      .map((box) => ({ box, hidden: hiddenBy(box) }))
      .filter(({ hidden }) => hidden <= mayHide)
      .sort((a, b) => a.hidden - b.hidden);
    if (best) {
      taken.push(best.box);
      drawHaloText(pen, text, best.box[0], best.box[1] + 6, isCenter ? INK : "#344054");
    }
    return 12 * width;
  }

  pen.textAlign = "left";
  if (centers.length > MOST_CENTER_LABELS) return taken;
  for (const center of centers) label(center, Infinity);
  // A label that finds no place still spends its share, or hamlets would be named before camps.
  let area = LABELS_SHARE * room * view.width * view.height;
  for (let rank = 0; rank < points.length && area > 0; rank++)
    area -= label(points[rank], rank < LEADING_LABELS ? MOST_DOTS_HIDDEN : 0);
  return taken;
}
