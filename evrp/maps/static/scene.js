// The layers from Python, projected once to Leaflet's pixels at zoom 0.
"use strict";

const WORLD = 256; // the width of the earth at zoom 0
const SPIRAL_STEP = 19; // pixels between dots that share a position

/** @type {(new (controller: MapController) => AddOn)[]} each script adds its own class */
const ADD_ONS = [];

/**
 * A feature's colour, whether its layer has one for each feature or one for all.
 * @param {FeatureFields} layer
 * @param {number} index
 */
const colourAt = ({ colour }, index) => (Array.isArray(colour) ? colour[index] : colour);

/** @param {PlacedDot} dot */
const sizeOf = ({ layer, index }) => layer.sizes[index] ?? 1;

/** @param {Feature} feature */
const vehiclesOf = ({ layer, index }) => layer.vehicles[index] ?? [];

/**
 * Unused centers may be as many as the points. They move no other dot aside, and shrink none.
 * @param {DotLayer} layer
 */
const isUnused = ({ shape }) => shape === "hollow";

class Scene {
  /** @param {L.Map} map @param {boolean} geographic @param {MapLayer[]} layers */
  constructor(map, geographic, layers) {
    this.map = map;
    this.geographic = geographic;
    this.layers = layers;
    for (const layer of layers) {
      if (layer.kind === "dots") layer.xy = this.project(layer.positions);
      if (layer.kind === "lines")
        layer.shapes = layer.paths.map((path) => [this.projectLine(path)]);
      if (layer.kind === "areas") {
        layer.shapes = layer.polygons.map((rings) => rings.map((ring) => this.projectLine(ring)));
      }
      if (layer.kind === "dots") layer.count = layer.xy.length / 2;
      else layer.count = "shapes" in layer ? layer.shapes.length : 1;
    }
    const sizes = layers.flatMap((layer) => (layer.kind === "dots" ? layer.sizes : []));
    /** The size of a dot of average area. */
    this.meanSize = Math.sqrt(sizes.reduce((sum, size) => sum + size ** 2, 0) / sizes.length) || 1;
    /** @type {Map<string, [dx: number, dy: number]>} */
    this.offsets = new Map();
    this.spreadCoincidentDots();
  }

  /** @param {FlatPositions} flat */
  project(flat) {
    const xy = new Float64Array(flat.length);
    for (let i = 0; i < flat.length; i += 2) {
      const point = this.map.project([flat[i + 1], flat[i]], 0);
      xy[i] = point.x;
      xy[i + 1] = point.y;
    }
    return xy;
  }

  /**
   * A line with its box, taking the short way across the 180th meridian.
   * @param {FlatPositions} flat
   * @returns {ProjectedLine}
   */
  projectLine(flat) {
    const xy = this.project(flat);
    const line = { xy, left: Infinity, right: -Infinity, top: Infinity, bottom: -Infinity };
    for (let i = 0; i < xy.length; i += 2) {
      if (this.geographic && i) xy[i] += WORLD * Math.round((xy[i - 2] - xy[i]) / WORLD);
      line.left = Math.min(line.left, xy[i]);
      line.right = Math.max(line.right, xy[i]);
      line.top = Math.min(line.top, xy[i + 1]);
      line.bottom = Math.max(line.bottom, xy[i + 1]);
    }
    return line;
  }

  /** Gives each further site at one position an offset in pixels, on a sunflower spiral. */
  spreadCoincidentDots() {
    /** @type {Map<string, Set<string>>} */
    const idsAt = new Map();
    const dots = this.layers.filter((layer) => layer.kind === "dots");
    for (const layer of dots.filter((each) => each.tips.length && !isUnused(each)).reverse()) {
      layer.ids.forEach((id, index) => {
        const place = `${layer.positions[2 * index]} ${layer.positions[2 * index + 1]}`;
        const ids = idsAt.get(place) ?? new Set();
        idsAt.set(place, ids);
        if (ids.has(id)) return;
        const [reach, angle] = [SPIRAL_STEP * Math.sqrt(0.8 + 0.5 * ids.size), 2.4 * ids.size];
        if (ids.size) this.offsets.set(id, [reach * Math.cos(angle), reach * Math.sin(angle)]);
        ids.add(id);
      });
    }
  }
}

/** Converts a scene's pixels at zoom 0 to pixels of the current view. */
class Viewport {
  /** @param {L.Map} map @param {boolean} geographic */
  constructor(map, geographic) {
    const size = map.getSize();
    const corner = map.getPixelBounds().getTopLeft();
    this.geographic = geographic;
    this.scale = map.getZoomScale(map.getZoom(), 0);
    this.width = size.x;
    this.height = size.y;
    this.left = corner.x;
    this.top = corner.y;
    this.middle = (corner.x + size.x / 2) / this.scale;
  }

  /**
   * The shift to the copy of the earth that is nearest the middle of the view.
   * @param {number} x
   */
  wrap(x) {
    return this.geographic ? WORLD * Math.round((this.middle - x) / WORLD) : 0;
  }

  /** @param {number} x @param {number} [shift] */
  x(x, shift = this.wrap(x)) {
    return (x + shift) * this.scale - this.left;
  }

  /** @param {number} y */
  y(y) {
    return y * this.scale - this.top;
  }

  /** @param {number} x @param {number} y @param {number} [margin] */
  contains(x, y, margin = 0) {
    return x >= -margin && y >= -margin && x <= this.width + margin && y <= this.height + margin;
  }

  /**
   * The line as [x, y, x, y, ...] without steps too small to see; empty if it is out of view.
   * @param {ProjectedLine} line
   * @param {number} margin
   */
  pixels(line, margin) {
    const shift = this.wrap((line.left + line.right) / 2);
    const beside =
      this.x(line.right, shift) < -margin || this.x(line.left, shift) > this.width + margin;
    if (beside || this.y(line.bottom) < -margin || this.y(line.top) > this.height + margin)
      return [];
    /** @type {Pixels} */
    const pixels = [];
    for (let i = 0; i < line.xy.length; i += 2) {
      const [x, y] = [this.x(line.xy[i], shift), this.y(line.xy[i + 1])];
      const isEnd = i === 0 || i === line.xy.length - 2;
      const last = pixels.length - 2;
      if (isEnd || Math.abs(x - pixels[last]) + Math.abs(y - pixels[last + 1]) > 1.5)
        pixels.push(x, y);
    }
    return pixels;
  }
}
