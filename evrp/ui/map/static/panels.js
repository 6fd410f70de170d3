// The legend, the inset and the tooltip. Text only ever goes in through textContent.
"use strict";

function element(tag, className, parent, text = "") {
  const made = L.DomUtil.create(tag, className, parent);
  made.textContent = text;
  return made;
}

/** A holder in a corner of the map that keeps clicks and scrolling to itself. */
function corner(map, position) {
  const holder = L.DomUtil.create("div");
  L.DomEvent.disableClickPropagation(holder).disableScrollPropagation(holder);
  Object.assign(L.control({ position }), { onAdd: () => holder }).addTo(map);
  return holder;
}

function swatch(parent, shape, colour) {
  SYMBOLS[shape](freshPen(element("canvas", "swatch", parent), 18, 18), 9, 9, 7, colour);
}

function layerSwatch(parent, layer) {
  const shape =
    layer.shape ??
    { lines: layer.dashed ? "dashes" : "line", areas: "area", chart: "curve" }[layer.kind];
  if (shape && shape !== "none")
    swatch(parent, shape, Array.isArray(layer.colour) ? "#667085" : (layer.colour ?? "#0072B2"));
  else element("span", "swatch", parent, layer.badges?.length ? "1 2" : "");
}

class Legend {
  /** `choices` holds the planner's switches by layer name, and `onSwitch` hears of each. */
  constructor(map, choices, onSwitch) {
    this.choices = choices;
    this.onSwitch = onSwitch;
    this.box = element("details", "panel legend", corner(map, "topright"));
    element("summary", "", this.box, "Legend");
    this.rows = element("div", "rows", this.box);
  }

  isShown(layer) {
    return this.choices.get(layer.name) ?? layer.shown ?? true;
  }

  list(layers) {
    const named = layers.filter((layer) => layer.name && layer.count);
    const names = [...new Set(named.map((layer) => layer.name))];
    const rank = (name) => {
      const { code, kind } = named.find((layer) => layer.name === name);
      return code === "centers" ? -1 : ["dots", "lines", "areas", "chart", "base"].indexOf(kind);
    };
    names.sort((a, b) => rank(a) - rank(b));
    this.rows.replaceChildren();
    for (const name of names) this.addEntry(named.filter((layer) => layer.name === name));
    this.box.hidden = !names.length;
  }

  addEntry(layers) {
    const [first] = layers;
    const row = element("label", "entry", this.rows);
    const toggle = Object.assign(element("input", "", row), {
      type: "checkbox",
      checked: this.isShown(first),
    });
    toggle.onchange = () => {
      this.choices.set(first.name, toggle.checked);
      this.onSwitch();
    };
    layerSwatch(row, layers.find((layer) => layer.shape) ?? first);
    element("span", "", row, first.name);
    const keys = element("div", "keys", this.rows);
    for (const [label, colour, shape] of layers.flatMap((layer) => layer.keys ?? [])) {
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
  constructor(map) {
    this.box = element("div", "panel inset", corner(map, "bottomright"));
    this.caption = element("div", "", this.box);
    this.canvas = element("canvas", "", this.box);
  }

  draw(curve) {
    this.box.hidden = !curve;
    if (!curve) return;
    const [width, height] = [164, 58];
    const pen = freshPen(this.canvas, width, height);
    const { steps, values } = curve;
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const x = (step) => 3 + ((width - 8) * (step - steps[0])) / (steps.at(-1) - steps[0] || 1);
    const y = (value) => height - 7 - ((height - 20) * (value - low)) / (high - low || 1);
    const path = values.flatMap((value, i) => [
      x(steps[i]),
      y(values[i - 1] ?? value),
      x(steps[i]),
      y(value),
    ]);
    path.push(width - 5, y(values.at(-1)));
    pen.beginPath();
    addPath(pen, [...path, width - 5, height, 3, height]);
    fillAndEdge(pen, "#0072B21F", "transparent", 1);
    strokePaths(pen, [path], "#0072B2", 2);
    SYMBOLS.circle(pen, width - 5, y(values.at(-1)), 3.5, "#0072B2");
    pen.font = `11px ${FONT}`;
    if (high > low) drawHaloText(pen, curve.first, 9, 6, "#667085");
    pen.font = `700 12px ${FONT}`;
    pen.textAlign = "right";
    drawHaloText(pen, curve.last, width - 2, Math.max(y(values.at(-1)) - 13, 7), INK);
    this.caption.textContent = curve.caption;
  }
}

class Tooltip {
  constructor(map) {
    this.map = map;
    this.box = element("div", "panel tip", map.getContainer());
    this.hide();
  }

  hide() {
    this.box.hidden = true;
  }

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
