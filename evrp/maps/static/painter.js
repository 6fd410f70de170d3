// Paints a scene on one canvas, and knows what lies under a pixel.
"use strict";

const MARGIN = 160; // painted beyond the view, so that a short pan shows no blank edge
const FULL_SIZE_SPACING = 52; // dots have their full size when this far apart on average
const LEAST_RADIUS = { circle: 2.5, cross: 4 }; // so that the smallest need can be seen and clicked
const BADGE_RADIUS = 5.5; // a smaller dot has its badge beside it
const FADING = 0.82; // of all but the vehicle that is picked out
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
    /** The same for the dots that are sized by need. */
    this.sizeScale = 1;
    /** @type {Map<string, PlacedDot>} the dots that are sized by need, by id */
    this.sites = new Map();
    /** @type {Box[]} */
    this.labelBoxes = [];
    /** The vehicle that is picked out, if any. */
    this.picked = "";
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
    this.sizeDots(scene.meanSize);

    const pen = this.scenePane.pen(view);
    for (const area of this.areas) this.drawArea(pen, area);
    const unused = this.dots.filter(({ layer }) => isUnused(layer));
    const others = this.dots.filter(({ layer }) => !isUnused(layer));
    this.drawDots(pen, unused, false);
    this.drawLines(pen, this.lines, Math.max(this.dotScale, 0.45));
    const vehicles = this.drawVehicles(pen, this.lines);
    const badges = this.drawDots(pen, others, !this.picked && this.dotScale > 0.65);
    this.labelBoxes = this.picked
      ? this.drawPicked(pen)
      : drawLabels(pen, view, this.dots, [...vehicles, ...badges], this.dotScale);
    this.emphasise(null);
  }

  /**
   * Fades what is painted, draws the picked vehicle's work over it, and returns its labels' boxes.
   * @param {Pen} pen
   */
  drawPicked(pen) {
    pen.save();
    pen.resetTransform();
    Object.assign(pen, { globalCompositeOperation: "destination-out", globalAlpha: FADING });
    pen.fillStyle = INK;
    pen.fillRect(0, 0, pen.canvas.width, pen.canvas.height);
    pen.restore();
    const lines = this.lines.filter((line) => this.isPicked(line));
    const { dots, marks } = this.drawTrips(pen, lines, (dot) => this.isPicked(dot));
    return drawLabels(pen, this.view, dots, marks, 1);
  }

  /** @param {Feature} feature */
  isPicked(feature) {
    return vehiclesOf(feature).includes(this.picked);
  }

  /**
   * Draws some lines boldly, with their centers and stops. Returns those, and the other marks.
   * @param {Pen} pen
   * @param {PlacedPath<LineLayer>[]} lines
   * @param {(dot: PlacedDot) => boolean} [isStop] also those whose lines are switched off
   */
  drawTrips(pen, lines, isStop) {
    const linked = new Set(lines.flatMap((line) => line.layer.groups[line.index]));
    const ids = new Set(
      this.dots
        .filter((dot) => dot.layer.groups[dot.index]?.some((g) => linked.has(g)) || isStop?.(dot))
        .map((dot) => dot.layer.ids[dot.index]),
    );
    const dots = this.dots.filter((dot) => ids.has(dot.layer.ids[dot.index]));
    this.drawLines(pen, lines, 1.2);
    const vehicles = this.drawVehicles(pen, lines);
    const badges = this.drawDots(pen, dots, ids.size < 80 || this.dotScale > 0.65);
    return { dots, marks: [...vehicles, ...badges] };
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
    return layer.sizes.length ? dots.sort((a, b) => sizeOf(b) - sizeOf(a)) : dots; // small on top
  }

  /**
   * Shrinks the dots as they crowd, judged by how many share a patch of the screen.
   * @param {number} meanSize
   */
  sizeDots(meanSize) {
    const patch = 2 * FULL_SIZE_SPACING;
    const solid = this.dots.filter(
      ({ layer }) => (layer.tips.length || !layer.ids.length) && !isUnused(layer),
    );
    const patches = new Set(
      solid.map((dot) => `${Math.floor(dot.x / patch)} ${Math.floor(dot.y / patch)}`),
    );
    const spacing = solid.length > 12 ? patch * Math.sqrt(patches.size / solid.length) : Infinity;
    this.dotScale = Math.min(Math.max(spacing / FULL_SIZE_SPACING, 0.3), 1);
    this.sizeScale = Math.min(this.dotScale / meanSize, 1);
    this.sites = new Map();
    for (const dot of this.dots.filter(({ layer }) => layer.sizes.length)) {
      dot.radius = this.sizedRadius(dot.layer, sizeOf(dot));
      this.sites.set(dot.layer.ids[dot.index], dot);
    }
    for (const dot of this.dots.filter(({ layer }) => !layer.sizes.length)) {
      const { shape, radius, ids } = dot.layer;
      dot.radius = radius * Math.max(this.dotScale, LEAST_DOT_SCALE[shape] ?? 0);
      const site = isOverlay(dot) && this.sites.get(ids[dot.index]);
      if (site) dot.radius += site.radius - site.layer.radius * this.dotScale;
    }
  }

  /** @param {Pick<DotLayer, "radius" | "shape">} layer @param {number} size */
  sizedRadius({ radius, shape }, size) {
    const least = LEAST_RADIUS[shape === "cross" ? shape : "circle"];
    return Math.max(radius * size * this.sizeScale, least * Math.min(0.4 + this.dotScale, 1));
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
    return drawn.map(({ x, y }) => boxRound({ x, y, radius: 9 }));
  }

  /**
   * Returns the boxes of the badges.
   * @param {Pen} pen
   * @param {PlacedDot[]} dots
   * @param {boolean} withBadges
   */
  drawDots(pen, dots, withBadges) {
    for (const { x, y, dx, dy } of dots) {
      if (dx || dy) strokePaths(pen, [[x - dx, y - dy, x, y]], INK, 1);
    }
    const halos = dots.filter((dot) => dot.layer.shape === "halo");
    /** @type {Box[]} */
    const taken = [];
    for (const dot of [...halos, ...dots.filter((dot) => dot.layer.shape !== "halo")]) {
      const { layer, index, x, y, radius, colour } = dot;
      const slices = layer.slices[index];
      if (slices?.length) drawPie(pen, x, y, radius, slices);
      else SYMBOLS[layer.shape](pen, x, y, radius, colour);
    }
    const badged = withBadges ? dots.filter(({ layer, index }) => layer.badges[index]) : [];
    for (const dot of badged.reverse()) this.drawBadge(pen, dot, taken); // the topmost first
    return taken;
  }

  /**
   * Inside a dot that has room; else above it. Never over another badge.
   * @param {Pen} pen
   * @param {PlacedDot} dot
   * @param {Box[]} taken
   */
  drawBadge(pen, dot, taken) {
    const { x, y, radius } = dot;
    const text = dot.layer.badges[dot.index];
    const under = dot.layer.shape === "none" ? this.sites.get(dot.layer.ids[dot.index]) : dot;
    const fill = under?.layer.slices[under.index]?.length ? undefined : under?.colour;
    const height = radius < BADGE_RADIUS ? 10 : Math.min(Math.max(radius * 1.2, 9), 13);
    pen.textAlign = "center";
    pen.font = `700 ${Math.round(height)}px ${FONT}`;
    const half = pen.measureText(text).width / 2;
    const middle = radius < BADGE_RADIUS ? y - radius - 5 : y + 0.5;
    /** @type {Box} */
    const box = [x - half, middle - 4, x + half, middle + 4];
    if (taken.some((other) => boxesMeet(box, other, 1))) return;
    taken.push(box);
    if (fill && radius >= BADGE_RADIUS) {
      pen.fillStyle = lightness(fill) > 150 ? INK : "white";
      pen.fillText(text, x, middle, 1.7 * radius);
    } else drawHaloText(pen, text, x, middle, INK);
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
    this.scenePane.canvas.classList.toggle("faded", lines.length > 0 && !this.picked);
    if (lines.length) {
      if (!lines.every((line) => this.isPicked(line))) this.drawTrips(pen, lines);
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
    const away = (dot) => Math.hypot(dot.x - x, dot.y - y);
    // By the distance to its middle, so that a small dot on a large one can be reached.
    const dots = hits(
      this.dots.filter((dot) => away(dot) <= dot.radius + 2 && !isOverlay(dot)),
      () => 0,
    ).sort((a, b) => away(a) - away(b));
    if (dots.length) return dots.slice(0, 1);
    const lines = hits(this.lines, (line) => distanceToPath(line.paths[0], x, y) - 6);
    return lines.length ? lines : hits(this.areas, (area) => (encloses(area.paths, x, y) ? 0 : 1));
  }
}

/**
 * Whether it only marks another dot.
 * @param {PlacedDot} dot
 */
function isOverlay({ layer }) {
  return ["halo", "ring", "none"].includes(layer.shape) && !layer.tips.length;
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
