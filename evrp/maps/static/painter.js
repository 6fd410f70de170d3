// Paints a scene on one canvas, and knows what lies under a pixel.
"use strict";

const MARGIN = 160; // painted beyond the view, so that a short pan shows no blank edge
const FULL_SIZE_SPACING = 52; // dots have their full size when this far apart on average
const MOST_LABELS = { centers: 40, points: 250 };
/** @type {Partial<Record<DotShape, number>>} */
const LEAST_DOT_SCALE = { square: 0.7, halo: 0.7, barrier: 1, cross: 0.5 };

/** A canvas that Leaflet moves and scales with the map between two paintings. */
class CanvasPane {
  /** @param {L.Map} map @param {string} pane @param {number} zIndex */
  constructor(map, pane, zIndex) {
    Object.assign(map.createPane(pane).style, { zIndex, pointerEvents: "none" });
    this.map = map;
    this.canvas = document.createElement("canvas");
    // Leaflet's SVG overlay positions any element.
    const asSvg = /** @type {SVGElement} */ (/** @type {Element} */ (this.canvas));
    this.overlay = L.svgOverlay(asSvg, map.getBounds(), { pane }).addTo(map);
  }

  /**
   * Clears the canvas, lays it over the view and returns a context in the view's pixels.
   * @param {Viewport} view
   */
  pen(view) {
    /** @param {number} x @param {number} y */
    const at = (x, y) => this.map.containerPointToLatLng([x, y]);
    // The Mercator projection ends short of the poles, and so must the canvas.
    const top = view.geographic ? Math.max(-MARGIN, view.y(0)) : -MARGIN;
    const bottom = Math.min(view.height + MARGIN, view.geographic ? view.y(WORLD) : Infinity);
    this.overlay.setBounds(L.latLngBounds(at(-MARGIN, top), at(view.width + MARGIN, bottom)));
    const pen = clearCanvas(this.canvas, view.width + 2 * MARGIN, Math.max(bottom - top, 1));
    pen.translate(MARGIN, -top);
    return pen;
  }
}

class Painter {
  /** @param {L.Map} map @param {boolean} geographic */
  constructor(map, geographic) {
    this.view = new Viewport(map, geographic);
    this.scenePane = new CanvasPane(map, "scene", 400);
    this.emphasisPane = new CanvasPane(map, "emphasis", 410);
    /** @type {PlacedDot[]} */
    this.dots = [];
    /** @type {PlacedPath<LineLayer>[]} */
    this.lines = [];
    /** @type {PlacedPath<AreaLayer>[]} */
    this.areas = [];
    /** The share of their full size that dots have, from 0.3 in a crowd to 1. */
    this.dotScale = 1;
  }

  /** @param {Scene} scene @param {Viewport} view @param {(layer: MapLayer) => boolean} isShown */
  paint(scene, view, isShown) {
    const shown = scene.layers.filter(isShown);
    this.view = view;
    this.areas = shown.flatMap((layer) => (layer.kind === "areas" ? this.placeShapes(layer) : []));
    this.lines = shown.flatMap((layer) => (layer.kind === "lines" ? this.placeShapes(layer) : []));
    this.dots = shown.flatMap((layer) =>
      layer.kind === "dots" ? this.placeDots(layer, scene.offsets) : [],
    );
    this.sizeDots();

    const pen = this.scenePane.pen(view);
    for (const area of this.areas) this.drawArea(pen, area);
    this.drawLines(pen, this.lines, Math.max(this.dotScale, 0.45));
    const vehicles = this.drawVehicles(pen, this.lines);
    this.drawDots(pen, this.dots);
    this.drawLabels(pen, vehicles);
    this.emphasise(null);
  }

  /**
   * @template {LineLayer | AreaLayer} Layer
   * @param {Layer} layer
   * @returns {PlacedPath<Layer>[]}
   */
  placeShapes(layer) {
    return layer.shapes
      .map((lines, index) => ({
        layer,
        index,
        colour: colourAt(layer, index),
        paths: lines.map((line) => this.view.pixels(line, MARGIN)),
      }))
      .filter((shape) => shape.paths.some((path) => path.length));
  }

  /** @param {DotLayer} layer @param {Scene["offsets"]} offsets @returns {PlacedDot[]} */
  placeDots(layer, offsets) {
    const dots = [];
    for (let index = 0; index < layer.count; index++) {
      const [dx, dy] = offsets.get(layer.ids[index]) ?? [0, 0];
      const x = this.view.x(layer.xy[2 * index]) + dx;
      const y = this.view.y(layer.xy[2 * index + 1]) + dy;
      const colour = colourAt(layer, index);
      if (this.view.contains(x, y, MARGIN))
        dots.push({ layer, index, colour, x, y, dx, dy, radius: layer.radius });
    }
    return dots;
  }

  /** Shrinks the dots as they crowd, judged by how many share a patch of the screen. */
  sizeDots() {
    const patch = 2 * FULL_SIZE_SPACING;
    const solid = this.dots.filter((dot) => dot.layer.tips.length || !dot.layer.ids.length);
    const patches = new Set(
      solid.map((dot) => `${Math.floor(dot.x / patch)} ${Math.floor(dot.y / patch)}`),
    );
    const spacing = solid.length > 12 ? patch * Math.sqrt(patches.size / solid.length) : Infinity;
    this.dotScale = Math.min(Math.max(spacing / FULL_SIZE_SPACING, 0.3), 1);
    for (const dot of this.dots) {
      const least = LEAST_DOT_SCALE[dot.layer.shape] ?? 0;
      dot.radius = dot.layer.radius * Math.max(this.dotScale, least);
      if (dot.layer.slices[dot.index]?.length) dot.radius *= 1.4;
    }
  }

  /** @param {Pen} pen @param {PlacedPath<AreaLayer>} area */
  drawArea(pen, { layer, paths, colour }) {
    pen.globalAlpha = layer.dashed ? 0.9 : 0.3;
    strokePaths(pen, paths, colour, layer.dashed ? 2 : 1, layer.dashed ? [6, 4] : []);
    pen.globalAlpha = layer.opacity;
    pen.fillStyle = colour;
    pen.fill("evenodd");
    pen.globalAlpha = 1;
  }

  /**
   * One stroke per layer and colour, which is quick and keeps overlaps from darkening.
   * @param {Pen} pen
   * @param {PlacedPath<LineLayer>[]} lines
   * @param {number} weight
   */
  drawLines(pen, lines, weight) {
    /** @type {Map<LineLayer, Record<Colour, Pixels[]>>} */
    const batches = new Map();
    for (const line of lines) {
      const colours = batches.get(line.layer) ?? {};
      batches.set(line.layer, colours);
      (colours[line.colour] ??= []).push(line.paths[0]);
    }
    for (const [layer, colours] of batches) {
      pen.globalAlpha = layer.opacity;
      for (const [colour, paths] of Object.entries(colours)) {
        const width = layer.width * weight;
        if (layer.arrows && weight > 0.6) strokePaths(pen, paths, "#FFFFFFB0", width + 2);
        strokePaths(pen, paths, colour, width, layer.style?.[1] ?? (layer.dashed ? [7, 4] : []));
      }
    }
    pen.globalAlpha = 1;
    for (const { layer, paths, colour } of lines) {
      if (layer.arrows) drawArrow(pen, paths[0], colour, 2 + 4.5 * weight);
    }
  }

  /**
   * A symbol on each leg that has room for one. The rarest kinds choose their places first.
   * @param {Pen} pen
   * @param {PlacedPath<LineLayer>[]} lines
   */
  drawVehicles(pen, lines) {
    const legs = lines.filter(({ layer }) => layer.style && layer.arrows);
    /** @type {{x: number, y: number, layer: LineLayer}[]} */
    const drawn = [];
    for (const { layer, paths, colour } of legs.sort((a, b) => a.layer.count - b.layer.count)) {
      /** @param {{x: number, y: number}} at */
      const isFree = ({ x, y }) =>
        drawn.every((d) => Math.hypot(d.x - x, d.y - y) > (d.layer === layer ? 110 : 24)) &&
        this.dots.every((dot) => Math.hypot(dot.x - x, dot.y - y) > dot.radius + 9);
      const place = [0.35, 0.75]
        .map((share) => placeAlong(paths[0], share))
        .find((at) => at.length > 50 && isFree(at));
      if (!place || !layer.style) continue;
      drawn.push({ ...place, layer });
      drawVehicle(pen, place.x, place.y, layer.style[2], colour);
    }
    return drawn.map(({ x, y }) => ({ x, y, radius: 9 }));
  }

  /** @param {Pen} pen @param {PlacedDot[]} dots */
  drawDots(pen, dots) {
    /** @type {Map<string, Colour>} */
    const fills = new Map();
    for (const { x, y, dx, dy } of dots) {
      if (dx || dy) strokePaths(pen, [[x - dx, y - dy, x, y]], INK, 1);
    }
    const halos = dots.filter((dot) => dot.layer.shape === "halo");
    pen.textAlign = "center";
    for (const dot of [...halos, ...dots.filter((dot) => dot.layer.shape !== "halo")]) {
      const { layer, index, x, y, radius, colour } = dot;
      const slices = layer.slices[index];
      if (slices?.length) drawPie(pen, x, y, radius, slices);
      else SYMBOLS[layer.shape](pen, x, y, radius, colour);
      if (layer.shape === "circle") fills.set(layer.ids[index], slices?.length ? INK : colour);
      if (!layer.badges[index] || radius < 6) continue;
      const fill = layer.shape === "none" ? fills.get(layer.ids[index]) : colour;
      pen.font = `700 ${Math.round(radius * 1.2)}px ${FONT}`;
      pen.fillStyle = !fill || lightness(fill) > 150 ? INK : "white";
      pen.fillText(layer.badges[index], x, y + 0.5, 1.7 * radius);
    }
  }

  /**
   * Centers first; a label goes on the first side where it covers no dot, vehicle or other label.
   * @param {Pen} pen
   * @param {{x: number, y: number, radius: number}[]} vehicles
   */
  drawLabels(pen, vehicles) {
    const inView = this.dots.filter(
      (dot) => dot.layer.labels[dot.index] && this.view.contains(dot.x, dot.y),
    );
    const centers = inView.filter((dot) => dot.layer.shape === "square");
    if (centers.length > MOST_LABELS.centers) return;
    const points =
      inView.length > MOST_LABELS.points ? [] : inView.filter((dot) => !centers.includes(dot));
    const taken = [...centers, ...points, ...vehicles].map(({ x, y, radius: r }) => [
      x - r,
      y - r,
      x + r,
      y + r,
    ]);
    /** @param {number[]} box */
    const isFree = (box) =>
      box[0] > 0 &&
      box[2] < this.view.width &&
      !taken.some((t) => box[0] < t[2] && box[2] > t[0] && box[1] < t[3] && box[3] > t[1]);
    pen.textAlign = "left";
    for (const { layer, index, x, y, radius } of [...centers, ...points]) {
      const letters = [...layer.labels[index]];
      const text = letters.length > 26 ? `${letters.slice(0, 25).join("")}…` : letters.join("");
      const isCenter = layer.shape === "square";
      pen.font = `${isCenter ? "700 13px" : "500 11px"} ${FONT}`;
      const [width, gap] = [pen.measureText(text).width, radius + 4];
      const box = [
        [x + gap, y],
        [x - gap - width, y],
        [x - width / 2, y - gap - 5],
        [x - width / 2, y + gap + 6],
      ]
        .map(([left, middle]) => [left, middle - 6, left + width, middle + 6])
        .find(isFree);
      if (!box) continue;
      taken.push(box);
      drawHaloText(pen, text, box[0], box[1] + 6, isCenter ? INK : "#475467");
    }
  }

  /**
   * Fades all but the lines and dots that share a group with the feature, if it has any.
   * @param {Feature | null | undefined} feature
   */
  emphasise(feature) {
    const pen = this.emphasisPane.pen(this.view);
    const all = feature?.layer.groups[feature.index] ?? [];
    const groups = feature?.layer.kind === "lines" ? all.slice(0, 1) : all;
    /** @param {Feature} other @param {string[]} names */
    const shares = (other, names) =>
      other.layer.groups[other.index]?.some((name) => names.includes(name));
    const lines = groups.length ? this.lines.filter((line) => shares(line, groups)) : [];
    this.scenePane.canvas.classList.toggle("faded", lines.length > 0);
    if (lines.length) {
      const linked = [...new Set(lines.flatMap((line) => line.layer.groups[line.index]))];
      const ids = new Set(
        this.dots.filter((dot) => shares(dot, linked)).map((dot) => dot.layer.ids[dot.index]),
      );
      const dots = this.dots.filter((dot) => ids.has(dot.layer.ids[dot.index]));
      const growth = dots.length < 40 ? 1 / this.dotScale : 1;
      this.drawLines(pen, lines, 1.2);
      this.drawVehicles(pen, lines);
      this.drawDots(
        pen,
        dots.map((dot) => ({ ...dot, radius: Math.min(dot.radius * growth, 13) })),
      );
    } else if (feature && "paths" in feature && feature.layer.kind === "lines") {
      strokePaths(pen, feature.paths, feature.colour, feature.layer.width + 3);
    }
    if (feature && "radius" in feature)
      SYMBOLS.ring(pen, feature.x, feature.y, feature.radius + 4, INK);
    return pen;
  }

  /**
   * What is at a pixel: the nearest dot, or else the lines there, or else the areas.
   * @param {number} x
   * @param {number} y
   * @returns {Feature[]}
   */
  featuresAt(x, y) {
    /** @param {PlacedDot} dot */
    const isSolid = ({ layer }) =>
      !["halo", "ring", "none"].includes(layer.shape) || layer.tips.length;
    const dots = hits(
      this.dots.filter(isSolid),
      (dot) => Math.hypot(dot.x - x, dot.y - y) - dot.radius - 2,
    );
    if (dots.length) return dots.slice(0, 1);
    const lines = hits(this.lines, (line) => distanceToPath(line.paths[0], x, y) - 6);
    return lines.length ? lines : hits(this.areas, (area) => (encloses(area.paths, x, y) ? 0 : 1));
  }
}

/**
 * The features with a tip or an id whose `gap` is not above 0: nearest first, then topmost.
 * @template {Feature} Kind
 * @param {Kind[]} features
 * @param {(feature: Kind) => number} gap
 */
function hits(features, gap) {
  return features
    .filter(({ layer }) => layer.tips.length || layer.ids.length)
    .map((feature) => ({ feature, distance: gap(feature) }))
    .filter(({ distance }) => distance <= 0)
    .reverse()
    .sort((a, b) => a.distance - b.distance)
    .map(({ feature }) => feature);
}

/** @param {Pixels} pixels @param {number} x @param {number} y */
function distanceToPath(pixels, x, y) {
  const at = L.point(x, y);
  let least = Infinity;
  for (let i = 2; i < pixels.length; i += 2) {
    const [from, to] = [L.point(pixels[i - 2], pixels[i - 1]), L.point(pixels[i], pixels[i + 1])];
    least = Math.min(least, L.LineUtil.pointToSegmentDistance(at, from, to));
  }
  return least;
}

/** @param {Pixels[]} rings @param {number} x @param {number} y */
function encloses(rings, x, y) {
  let inside = false;
  for (const ring of rings) {
    for (let i = 0, j = ring.length - 2; i < ring.length; j = i, i += 2) {
      const [x0, y0, x1, y1] = [ring[j], ring[j + 1], ring[i], ring[i + 1]];
      if (y0 > y !== y1 > y && x < x0 + ((y - y0) * (x1 - x0)) / (y1 - y0)) inside = !inside;
    }
  }
  return inside;
}
