// Draws one moment of a plan over a map that already shows its routes and sites.
"use strict";

const FULL_FROM = 0.97; // a smaller gap is thinner than a dot's edge
const MOST_STAMPS = 2000;
const FADED_VEHICLE = 0.18; // its opacity, while another is picked out
const CROWD = 120; // among more dots than this, vehicles are drawn smaller
/** @type {Record<PlayActivity, {label: string, colour?: Colour, sign?: string}>} signs are SVG paths */
const PLAY_ACTIVITIES = {
  driving: { label: "under way" },
  unloading: { label: "unloading", colour: "#00785A", sign: "M-1.2-4H1.2V0H3.6L0 4.2-3.6 0H-1.2z" },
  waiting: { label: "waiting", colour: "#A86400", sign: "M-3-3.2H-.8V3.2H-3zM.8-3.2H3V3.2H.8z" },
  reloading: { label: "reloading", colour: "#0072B2", sign: "M-1.2 4H1.2V0H3.6L0-4.2-3.6 0H-1.2z" },
  night: {
    label: "stopped for the night",
    colour: "#2B3A67",
    sign: "M1.5-4A4.2 4.2 0 1 0 3.6 2.3A3.6 3.6 0 0 1 1.5-4z",
  },
};

/**
 * A background for the canvas.
 * @param {PlayMoment} moment
 */
const nightShade = ({ darkness }) => (darkness ? `rgb(20 30 70 / ${0.3 * darkness})` : "");

/** @type {Map<string, HTMLCanvasElement>} */
const STAMPS = new Map();

/**
 * Copies a mark that is drawn only once: without a graphics card, curves are slow.
 * @param {Pen} pen
 * @param {string} name the same for marks that look the same
 * @param {number} x
 * @param {number} y
 * @param {number} reach how far the mark extends from its middle
 * @param {(pen: Pen) => void} draw draws it around (0, 0)
 */
function stamp(pen, name, x, y, reach, draw) {
  let mark = STAMPS.get(name);
  if (!mark) {
    if (STAMPS.size > MOST_STAMPS) STAMPS.clear();
    STAMPS.set(name, (mark = document.createElement("canvas")));
    const own = clearCanvas(mark, 4 * reach, 4 * reach);
    own.resetTransform();
    own.translate(mark.width / 2, mark.height / 2);
    own.scale(mark.width / (2 * reach), mark.height / (2 * reach));
    draw(own);
  }
  pen.drawImage(mark, x - reach, y - reach, 2 * reach, 2 * reach);
}

/** @param {Pen} pen @param {PlayMoment} moment @param {PlayStage} stage */
function drawMoment(pen, { fills, vehicles }, stage) {
  for (const dot of stage.dots) {
    if (!dot.isFaded) drawUnmetNeed(pen, dot, fills.get(dot.id) ?? 1);
  }
  for (const { x, y, radius } of stage.centers) {
    pen.clearRect(x - radius, y - radius, 2 * radius, 2 * radius); // centers stay on top
  }
  const size = stage.dots.length > CROWD ? 0.95 : 1.25;
  for (const isFaded of [true, false]) {
    pen.globalAlpha = isFaded ? FADED_VEHICLE : 1;
    for (const vehicle of vehicles) {
      if (isFaded === Boolean(stage.picked && stage.picked !== vehicle.track.vehicle))
        drawMovingVehicle(pen, vehicle, stage, size);
    }
  }
}

/**
 * Whitens a dot from the top, so that its own colour rises in it as it is served.
 * @param {Pen} pen
 * @param {PlayStage["dots"][number]} dot
 * @param {number} fill
 */
function drawUnmetNeed(pen, dot, fill) {
  const { x, y, radius, colour } = dot;
  if (fill >= FULL_FROM) return;
  if (fill > 0) return drawLevel(pen, dot, fill);
  const size = Math.ceil(2 * radius) / 2;
  stamp(pen, `${colour} ${size}`, x, y, size + 1, (on) =>
    drawLevel(on, { ...dot, x: 0, y: 0, radius: size }, 0),
  );
}

/** @param {Pen} pen @param {PlayStage["dots"][number]} dot @param {number} fill */
function drawLevel(pen, { x, y, radius, colour }, fill) {
  const edge = Math.min(radius / 3, 2);
  const half = Math.acos(2 * fill - 1);
  pen.beginPath();
  pen.arc(x, y, radius, -Math.PI / 2 - half, -Math.PI / 2 + half);
  pen.fillStyle = "white";
  pen.fill();
  disc(pen, x, y, radius - edge / 2);
  Object.assign(pen, { strokeStyle: colour, lineWidth: edge });
  pen.stroke();
}

/** @param {Pen} pen @param {PlayVehicle} vehicle @param {PlayStage} stage @param {number} size */
function drawMovingVehicle(pen, vehicle, stage, size) {
  const [[x, y], ...ends] = [vehicle.at, vehicle.from, vehicle.to].map((at) => stage.pixel(...at));
  // Near a site it rises, to leave the site in sight.
  const nearest = Math.min(...ends.map((end) => Math.hypot(end[0] - x, end[1] - y)));
  const rise = 17 * Math.max(1 - nearest / (30 * size), 0);
  pen.save();
  pen.translate(x, y);
  pen.scale(size, size);
  pen.translate(0, -rise);
  pen.save();
  if (ends[1][0] < ends[0][0]) pen.scale(-1, 1);
  stamp(pen, vehicle.symbol, 0, 0, 13, (on) => drawVehicle(on, 0, 0, vehicle.symbol, INK));
  pen.restore();
  pen.fillStyle = "white";
  pen.fillRect(-10, -12.5, 20, 5);
  pen.fillStyle = "#C5CCD6";
  pen.fillRect(-9, -11.5, 18, 3);
  pen.fillStyle = vehicle.track.colour;
  pen.fillRect(-9, -11.5, 18 * Math.min(vehicle.load, 1), 3);
  drawActivity(pen, 14, -7, vehicle.activity);
  pen.restore();
}

/** @param {Pen} pen @param {number} x @param {number} y @param {PlayActivity} activity */
function drawActivity(pen, x, y, activity) {
  const { colour, sign } = PLAY_ACTIVITIES[activity];
  if (!colour) return;
  stamp(pen, activity, x, y, 7, (on) => {
    disc(on, 0, 0, 6.2);
    fillAndEdge(on, colour, "white", 1);
    on.fillStyle = "white";
    on.fill(new Path2D(sign));
  });
}
