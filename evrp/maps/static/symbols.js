// The marks that the map and its legend share.
"use strict";

const INK = "#1F2A37";
const FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, sans-serif";

/** @param {Pen} pen @param {number} x @param {number} y @param {number} radius */
function disc(pen, x, y, radius) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
}

/** @param {Pen} pen @param {string} fill @param {string} edge @param {number} width */
function fillAndEdge(pen, fill, edge, width) {
  pen.fillStyle = fill;
  pen.fill();
  pen.strokeStyle = edge;
  pen.lineWidth = width;
  pen.stroke();
}

/** @param {Pen} pen @param {Pixels} pixels */
function addPath(pen, pixels) {
  for (let i = 0; i < pixels.length; i += 2) pen[i ? "lineTo" : "moveTo"](pixels[i], pixels[i + 1]);
}

/**
 * @param {Pen} pen
 * @param {Pixels[]} paths
 * @param {string} colour
 * @param {number} width
 * @param {number[]} [dashes]
 */
function strokePaths(pen, paths, colour, width, dashes = []) {
  pen.beginPath();
  for (const path of paths) addPath(pen, path);
  pen.strokeStyle = colour;
  pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

/**
 * From 0 for black to 255 for white.
 * @param {Colour} colour
 */
function lightness(colour) {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(colour.slice(at, at + 2), 16));
  return 0.3 * red + 0.59 * green + 0.11 * blue;
}

/** @type {Record<SymbolName, DrawSymbol>} */
const SYMBOLS = {
  none() {},
  circle(pen, x, y, radius, colour) {
    disc(pen, x, y, radius);
    fillAndEdge(
      pen,
      colour,
      lightness(colour) > 180 ? "#8A7440" : "white",
      Math.min(1.25, radius / 5),
    );
  },
  square(pen, x, y, radius, colour) {
    pen.save();
    pen.shadowColor = "rgba(15, 23, 42, 0.45)";
    pen.shadowBlur = 4;
    pen.beginPath();
    pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 3);
    fillAndEdge(pen, colour, "white", radius / 5);
    pen.restore();
    const house = [
      0, -6, 6, -1, 4.5, -1, 4.5, 5, 1.5, 5, 1.5, 1, -1.5, 1, -1.5, 5, -4.5, 5, -4.5, -1, -6, -1,
    ];
    pen.beginPath();
    addPath(
      pen,
      house.map((step, i) => (i % 2 ? y : x) + (step * radius) / 10),
    );
    pen.fillStyle = "white";
    pen.fill();
  },
  hollow(pen, x, y, radius, colour) {
    pen.beginPath();
    pen.roundRect(x - radius, y - radius, 2 * radius, 2 * radius, radius / 3);
    fillAndEdge(pen, "transparent", colour, Math.max(radius / 6, 0.75));
  },
  diamond(pen, x, y, radius, colour) {
    pen.beginPath();
    addPath(pen, [x, y - radius, x + radius, y, x, y + radius, x - radius, y]);
    pen.closePath();
    fillAndEdge(pen, colour, "white", 1.25);
  },
  ring(pen, x, y, radius, colour) {
    disc(pen, x, y, radius);
    fillAndEdge(pen, "transparent", colour, 1.75);
  },
  halo(pen, x, y, radius, colour) {
    disc(pen, x, y, radius);
    fillAndEdge(pen, `${colour}66`, colour, 2);
  },
  cross(pen, x, y, radius, colour) {
    disc(pen, x, y, radius - 0.5);
    fillAndEdge(pen, "white", colour, radius / 5);
    const arm = radius * 0.36;
    const strokes = [
      [x - arm, y - arm, x + arm, y + arm],
      [x - arm, y + arm, x + arm, y - arm],
    ];
    strokePaths(pen, strokes, colour, radius / 4);
  },
  barrier(pen, x, y, radius, colour) {
    SYMBOLS.circle(pen, x, y, radius, colour);
    strokePaths(pen, [[x - radius / 2, y, x + radius / 2, y]], "white", radius / 3);
  },
  line(pen, x, y, radius, colour) {
    strokePaths(pen, [[x - radius, y, x + radius, y]], colour, 2.5);
  },
  dashes(pen, x, y, radius, colour) {
    strokePaths(pen, [[x - radius, y, x + radius, y]], colour, 2.5, [4, 2]);
  },
  curve(pen, x, y, radius, colour) {
    strokePaths(
      pen,
      [[x - radius, y - radius, x - radius / 2, y + 1, x, y + 4, x + radius, y + 5]],
      colour,
      2,
    );
  },
  area(pen, x, y, radius, colour) {
    pen.beginPath();
    pen.roundRect(x - radius, y - radius + 1, 2 * radius, 2 * radius - 2, 2);
    fillAndEdge(pen, `${colour}33`, `${colour}99`, 1);
  },
};

/**
 * @param {Pen} pen
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 * @param {Slice[]} slices
 */
function drawPie(pen, x, y, radius, slices) {
  const total = slices.reduce((sum, [, share]) => sum + share, 0);
  let angle = -Math.PI / 2;
  for (const [colour, share] of slices) {
    const sweep = 2 * Math.PI * (total > 0 ? share / total : 1 / slices.length);
    pen.beginPath();
    pen.moveTo(x, y);
    pen.arc(x, y, radius, angle, (angle += sweep));
    pen.closePath();
    fillAndEdge(pen, colour, "white", Math.min(1, radius / 8));
  }
}

/**
 * The place a share of the way along a path, its direction there, and the path's whole length.
 * @param {Pixels} pixels
 * @param {number} share
 */
function placeAlong(pixels, share) {
  const lengths = [];
  for (let i = 2; i < pixels.length; i += 2) {
    lengths.push(Math.hypot(pixels[i] - pixels[i - 2], pixels[i + 1] - pixels[i - 1]));
  }
  const length = lengths.reduce((sum, each) => sum + each, 0);
  let [ahead, step] = [share * length, 0];
  while (ahead > lengths[step]) ahead -= lengths[step++];
  const [x0, y0, x1, y1] = pixels.slice(2 * step, 2 * step + 4);
  const [dx, dy] = [(x1 - x0) / lengths[step], (y1 - y0) / lengths[step]];
  return { x: x0 + dx * ahead, y: y0 + dy * ahead, dx, dy, length };
}

/**
 * @param {Pen} pen
 * @param {number} x
 * @param {number} y
 * @param {string} symbol
 * @param {Colour} colour
 */
function drawVehicle(pen, x, y, symbol, colour) {
  const shape = new Path2D(symbol);
  pen.save();
  pen.translate(x, y);
  Object.assign(pen, { strokeStyle: "white", lineWidth: 5, fillStyle: colour });
  pen.stroke(shape);
  pen.fill(shape);
  pen.restore();
}

/**
 * An arrowhead a little past the middle of a path, unless the path is too short for one.
 * @param {Pen} pen
 * @param {Pixels} pixels
 * @param {Colour} colour
 * @param {number} size
 */
function drawArrow(pen, pixels, colour, size) {
  const { x, y, dx, dy, length } = placeAlong(pixels, 0.55);
  if (length < 31) return;
  /** @param {number} along @param {number} across */
  const corner = (along, across) => [
    x + (dx * along - dy * across) * size,
    y + (dy * along + dx * across) * size,
  ];
  pen.beginPath();
  addPath(pen, [corner(1, 0), corner(-0.9, 0.85), corner(-0.4, 0), corner(-0.9, -0.85)].flat());
  pen.closePath();
  fillAndEdge(pen, colour, "white", 0.75);
}

/**
 * @param {Pen} pen
 * @param {string} text
 * @param {number} x
 * @param {number} y
 * @param {Colour} colour
 */
function drawHaloText(pen, text, x, y, colour) {
  pen.strokeStyle = "rgba(255, 255, 255, 0.9)";
  pen.lineWidth = 3;
  pen.strokeText(text, x, y);
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

/**
 * Sizes and clears a canvas, sharp on any screen, and returns its drawing context.
 * @param {HTMLCanvasElement} canvas
 * @param {number} width
 * @param {number} height
 */
function clearCanvas(canvas, width, height) {
  const density = Math.min(window.devicePixelRatio || 1, 2);
  canvas.width = Math.round(width * density);
  canvas.height = Math.round(height * density);
  const pen = /** @type {Pen} */ (canvas.getContext("2d"));
  pen.scale(density, density);
  pen.lineJoin = "round";
  pen.textBaseline = "middle";
  return pen;
}
