// The legend, the inset and the tooltip. Text only ever goes in through textContent.
"use strict";

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {HTMLElement} parent
 */
function element(tag, className, parent, text = "") {
  const made = L.DomUtil.create(tag, className, parent);
  made.textContent = text;
  return made;
}

/**
 * A holder in a corner of the map that keeps clicks and scrolling to itself.
 * @param {L.Map} map
 * @param {L.ControlPosition} position
 */
function corner(map, position) {
  const holder = L.DomUtil.create("div");
  L.DomEvent.disableClickPropagation(holder).disableScrollPropagation(holder);
  Object.assign(new L.Control({ position }), { onAdd: () => holder }).addTo(map);
  return holder;
}

/** @param {HTMLElement} parent @param {SymbolName} shape @param {Colour} colour */
function swatch(parent, shape, colour) {
  SYMBOLS[shape](clearCanvas(element("canvas", "swatch", parent), 18, 18), 9, 9, 7, colour);
}

/** @param {HTMLElement} parent @param {ModeStyle} style */
function vehicleKey(parent, [label, dashes, symbol]) {
  const key = element("span", "key", parent);
  const pen = clearCanvas(element("canvas", "swatch wide", key), 56, 18);
  strokePaths(pen, [[25, 9, 56, 9]], INK, 2.5, dashes);
  drawVehicle(pen, 11, 9, symbol, INK);
  element("span", "", key, label);
}

/** @param {MapLayer} layer @returns {SymbolName} */
function symbolOf(layer) {
  if ("shape" in layer) return layer.shape;
  if (layer.kind === "lines") return layer.dashed ? "dashes" : "line";
  if (layer.kind === "areas") return "area";
  return layer.kind === "chart" ? "curve" : "none";
}

/** @param {HTMLElement} parent @param {MapLayer} layer */
function layerSwatch(parent, layer) {
  const shape = symbolOf(layer);
  const colour = "colour" in layer ? layer.colour : "#0072B2";
  if (shape !== "none") swatch(parent, shape, Array.isArray(colour) ? "#667085" : colour);
  else element("span", "swatch", parent, layer.kind === "dots" && layer.badges.length ? "1 2" : "");
}

const LEGEND_ORDER = ["centers", "unused_centers", "dots", "lines", "areas", "chart", "base"];

class Legend {
  /**
   * `switches` holds the planner's switches by layer name, and `onSwitch` hears of each.
   * @param {L.Map} map
   * @param {Map<string, boolean>} switches
   * @param {() => void} onSwitch
   */
  constructor(map, switches, onSwitch) {
    this.switches = switches;
    this.onSwitch = onSwitch;
    this.box = element("details", "panel legend", corner(map, "topright"));
    element("summary", "", this.box, "Legend");
    this.rows = element("div", "rows", this.box);
  }

  /** @param {MapLayer} layer */
  isShown(layer) {
    return this.switches.get(layer.name) ?? layer.shown ?? true;
  }

  /** @param {MapLayer[]} layers */
  list(layers) {
    const named = layers.filter((layer) => layer.name && layer.count);
    const names = [...new Set(named.map((layer) => layer.name))];
    const entries = names.map((name) => named.filter((layer) => layer.name === name));
    /** @param {MapLayer} layer */
    const rank = ({ code, kind }) =>
      LEGEND_ORDER.findIndex((each) => each === code || each === kind);
    entries.sort(([a], [b]) => rank(a) - rank(b));
    this.rows.replaceChildren();
    for (const entry of entries) this.addEntry(entry);
    this.box.hidden = !names.length;
  }

  /** @param {MapLayer[]} layers */
  addEntry(layers) {
    const [first] = layers;
    const row = element("label", "entry", this.rows);
    const toggle = Object.assign(element("input", "", row), {
      type: "checkbox",
      checked: this.isShown(first),
    });
    toggle.onchange = () => {
      this.switches.set(first.name, toggle.checked);
      this.onSwitch();
    };
    layerSwatch(row, layers.find((layer) => "shape" in layer) ?? first);
    element("span", "", row, first.name);
    const keys = element("div", "keys", this.rows);
    for (const layer of layers) {
      if (layer.kind === "lines" && layer.style && layer.arrows) vehicleKey(keys, layer.style);
    }
    const all = layers.flatMap((layer) => ("keys" in layer ? layer.keys : []));
    const listed = new Map(all.map((key) => [key.join(), key])).values();
    for (const [label, colour, shape] of listed) {
      const key = element("span", "key", keys);
      if (shape !== "none") swatch(key, shape, colour);
      element("span", "", key, label).title = label;
    }
    for (const scale of layers.filter((layer) => layer.kind === "scale")) {
      const ramp = element("div", "ramp", keys);
      element("div", "", ramp).style.background = `linear-gradient(to right, ${scale.colours})`;
      for (const end of [scale.low, scale.high]) element("span", "", ramp, end);
    }
  }
}

const PLOT = { width: 216, height: 104, top: 15, floor: 72, axis: 89, strip: 20, edge: 5 };
const [CURVE_COLOUR, QUIET_TEXT] = ["#0072B2", "#667085"];

class Inset {
  /** @param {L.Map} map */
  constructor(map) {
    this.box = element("div", "panel inset", corner(map, "bottomright"));
    this.caption = element("strong", "", this.box);
    this.canvas = element("canvas", "", this.box);
    this.note = element("div", "note", this.box);
    /** @type {CurveChart | undefined} */
    this.curve = undefined;
    /** @type {ReplayFrame | undefined} the moment to mark on the curve and to describe */
    this.mark = undefined;
  }

  /** @param {CurveChart | undefined} curve */
  draw(curve) {
    this.curve = curve;
    this.box.hidden = !curve;
    if (!curve) return;
    this.caption.textContent = curve.caption;
    this.note.textContent = this.mark?.text ?? curve.note;
    const pen = clearCanvas(this.canvas, PLOT.width, PLOT.height);
    if (curve.steps.length) this.plot(pen, curve);
  }

  /**
   * Where a step lies on the canvas; null is the paper's first stage.
   * @param {number | null} step
   */
  x(step) {
    if (step === null || !this.curve) return PLOT.strip / 2;
    const { steps, stage_one } = this.curve;
    const [first, last] = [steps[0], steps[steps.length - 1]].map(Math.log1p);
    const left = stage_one ? PLOT.strip + 2 : PLOT.edge;
    const share = last > first ? (Math.log1p(step) - first) / (last - first) : 1;
    return left + (PLOT.width - PLOT.edge - left) * share;
  }

  /** @param {Pen} pen @param {CurveChart} curve */
  plot(pen, curve) {
    const { steps, values, bound } = curve;
    const [left, right] = [this.x(steps[0]), this.x(steps[steps.length - 1])];
    const [low, high] = [Math.min(...values, bound ?? Infinity), Math.max(...values, bound ?? 0)];
    /** @param {number} value */
    const y = (value) => PLOT.floor - ((PLOT.floor - PLOT.top) * (value - low)) / (high - low || 1);
    const end = y(values[values.length - 1]);
    const path = values.flatMap((value, i) => {
      const x = this.x(steps[i]);
      return [x, y(values[i - 1] ?? value), x, y(value)];
    });
    pen.beginPath();
    addPath(pen, [...path, right, PLOT.axis, left, PLOT.axis]);
    fillAndEdge(pen, `${CURVE_COLOUR}1F`, "transparent", 1);
    pen.font = `11px ${FONT}`;
    if (curve.stage_one) {
      pen.fillStyle = "#E4E7EC";
      pen.fillRect(0, PLOT.top, PLOT.strip, PLOT.axis - PLOT.top);
      drawHaloText(pen, "Stage 1", 0, PLOT.axis + 8, QUIET_TEXT);
    }
    if (typeof bound === "number")
      strokePaths(pen, [[left, y(bound), right, y(bound)]], INK, 1, [4, 3]);
    strokePaths(pen, [path], CURVE_COLOUR, 2);

    const x = this.mark ? this.x(this.mark.step) : right;
    if (this.mark) strokePaths(pen, [[x, PLOT.top - 2, x, PLOT.axis]], CURVE_COLOUR, 1);
    if (this.mark?.value !== null)
      SYMBOLS.circle(pen, x, this.mark ? y(this.mark.value) : end, 4.5, CURVE_COLOUR);
    if (curve.first !== curve.last) drawHaloText(pen, `From ${curve.first}`, 0, 6, QUIET_TEXT);
    pen.textAlign = "right";
    drawHaloText(pen, curve.end, PLOT.width, PLOT.axis + 8, QUIET_TEXT);
    pen.fillStyle = INK;
    pen.fillText(curve.bound_label, right - 2, PLOT.floor + 10, right - left - 4);
    pen.font = `700 12px ${FONT}`;
    drawHaloText(pen, curve.last, PLOT.width, 6, CURVE_COLOUR);
  }
}

class Tooltip {
  /** @param {L.Map} map */
  constructor(map) {
    this.map = map;
    this.box = element("div", "panel tip", map.getContainer());
    this.hide();
  }

  hide() {
    this.box.hidden = true;
  }

  /** @param {string[]} tips @param {L.Point} pointer */
  show(tips, { x, y }) {
    this.box.replaceChildren();
    for (const tip of tips) {
      const [title, ...lines] = tip.trim().split("\n");
      element("strong", "", this.box, title);
      for (const line of lines) element("div", "", this.box, line);
    }
    this.box.hidden = !tips.length;
    const [size, width, height] = [this.map.getSize(), this.box.offsetWidth, this.box.offsetHeight];
    this.box.style.left = `${Math.max(x + 18 + width > size.x ? x - 18 - width : x + 18, 4)}px`;
    this.box.style.top = `${Math.max(Math.min(y - 12, size.y - height - 4), 4)}px`;
  }
}
