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
      code === "centers" ? -1 : ["dots", "lines", "areas", "chart", "base"].indexOf(kind);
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

class Inset {
  /** @param {L.Map} map */
  constructor(map) {
    this.box = element("div", "panel inset", corner(map, "bottomright"));
    this.caption = element("div", "", this.box);
    this.canvas = element("canvas", "", this.box);
  }

  /** @param {InsetChart | undefined} curve */
  draw(curve) {
    this.box.hidden = !curve;
    if (!curve) return;
    const [width, height] = [164, 58];
    const pen = clearCanvas(this.canvas, width, height);
    const { steps, values } = curve;
    const [lastStep, lastValue] = [steps[steps.length - 1], values[values.length - 1]];
    const [low, high] = [Math.min(...values), Math.max(...values)];
    /** @param {number} step */
    const x = (step) => 3 + ((width - 8) * (step - steps[0])) / (lastStep - steps[0] || 1);
    /** @param {number} value */
    const y = (value) => height - 7 - ((height - 20) * (value - low)) / (high - low || 1);
    const path = values.flatMap((value, i) => [
      x(steps[i]),
      y(values[i - 1] ?? value),
      x(steps[i]),
      y(value),
    ]);
    path.push(width - 5, y(lastValue));
    pen.beginPath();
    addPath(pen, [...path, width - 5, height, 3, height]);
    fillAndEdge(pen, "#0072B21F", "transparent", 1);
    strokePaths(pen, [path], "#0072B2", 2);
    SYMBOLS.circle(pen, width - 5, y(lastValue), 3.5, "#0072B2");
    pen.font = `11px ${FONT}`;
    if (high > low) drawHaloText(pen, curve.first, 9, 6, "#667085");
    pen.font = `700 12px ${FONT}`;
    pen.textAlign = "right";
    drawHaloText(pen, curve.last, width - 2, Math.max(y(lastValue) - 13, 7), INK);
    this.caption.textContent = curve.caption;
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
