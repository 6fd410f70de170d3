// Fetches the tiles that geography/tiles.py writes, and projects them to pixels at zoom 0.
"use strict";

const MERCATOR_LIMIT = 85.0511;
const TILE_RETRY = { pause: 400, growth: 1.1, times: 40 }; // ms; about three minutes in all

/** @param {number} east */
const xOfLongitude = (east) => WORLD * (east / 360 + 0.5);

/** @param {number} north */
function yOfLatitude(north) {
  const radians = (Math.max(-MERCATOR_LIMIT, Math.min(north, MERCATOR_LIMIT)) * Math.PI) / 180;
  return WORLD * (0.5 - Math.asinh(Math.tan(radians)) / (2 * Math.PI));
}

/**
 * The squares of a grid that meet the view or its margin, on every copy of the earth.
 * @param {TileGrid} grid
 * @param {Viewport} view
 * @returns {GridCell[]}
 */
function cellsInView({ degrees }, view) {
  const [first, last] = [-MARGIN, view.width + MARGIN].map((x) =>
    Math.floor((((x + view.left) / view.scale / WORLD) * 360) / degrees),
  );
  const cells = [];
  for (let south = -90; south < 90; south += degrees) {
    const [top, bottom] = [south + degrees, south].map((north) => view.y(yOfLatitude(north)));
    if (bottom < -MARGIN || top > view.height + MARGIN) continue;
    for (let column = first; column <= last; column++)
      cells.push({ west: column * degrees - 180, south, degrees });
  }
  return cells;
}

/**
 * How many times round the earth a cell is from the one that its tile holds.
 * @param {GridCell} cell
 */
const turnsOf = ({ west }) => Math.floor((west + 180) / 360);

class GeographyTiles {
  /** @param {GeographySource} source @param {() => void} onLoad */
  constructor(source, onLoad) {
    this.source = source;
    this.onLoad = onLoad;
    /** @type {Map<string, GeographyTile | undefined>} by address; undefined while on its way */
    this.tiles = new Map();
  }

  /**
   * The cell's tile in the last of the grids. Until that comes, a coarser one that is at hand.
   * @param {TileGrid[]} grids
   * @param {GridCell} cell
   */
  covering(grids, cell) {
    const addresses = grids.map(({ name, degrees }) => {
      const column = Math.floor((cell.west + 180 - 360 * turnsOf(cell)) / degrees);
      return `${this.source.url}${name}_${column}_${Math.floor((cell.south + 90) / degrees)}.json`;
    });
    const [wanted, ...coarser] = addresses.reverse();
    return this.at(wanted) ?? coarser.map((address) => this.tiles.get(address)).find(Boolean);
  }

  /** @param {string} address */
  at(address) {
    if (!this.tiles.has(address)) {
      this.tiles.set(address, undefined);
      this.load(address);
    }
    return this.tiles.get(address);
  }

  /**
   * After its first start, the server takes a few seconds to write the tiles.
   * @param {string} address
   */
  async load(address) {
    for (let tries = 0; tries < TILE_RETRY.times; tries++) {
      const packed = await fetch(address)
        .then((reply) => (reply.ok ? reply.json() : null))
        .catch(() => null);
      if (packed) {
        this.tiles.set(address, this.unpack(packed));
        this.onLoad();
        return;
      }
      await new Promise((done) => setTimeout(done, TILE_RETRY.pause * TILE_RETRY.growth ** tries));
    }
    this.tiles.delete(address); // the next painting tries again
  }

  /** @param {PackedTile} packed @returns {GeographyTile} */
  unpack({ land, lakes, islands, rivers, borders, towns }) {
    const xy = this.project(towns?.steps ?? []);
    return {
      land: this.lines(land),
      lakes: this.lines(lakes),
      islands: this.lines(islands),
      rivers: this.lines(rivers),
      borders: this.lines(borders),
      towns:
        towns?.names.map((name, i) => ({
          name,
          people: towns.people[i],
          x: xy[2 * i],
          y: xy[2 * i + 1],
        })) ?? [],
    };
  }

  /** @param {PackedTile["land"]} packed @returns {ProjectedLine[]} */
  lines({ steps, sizes } = { steps: [], sizes: [] }) {
    const all = this.project(steps);
    let end = 0;
    return sizes.map((size) => {
      const xy = all.subarray(end, (end += 2 * size));
      let [left, right, top, bottom] = [xy[0], xy[0], xy[1], xy[1]];
      for (let i = 2; i < xy.length; i += 2) {
        left = Math.min(left, xy[i]);
        right = Math.max(right, xy[i]);
        top = Math.min(top, xy[i + 1]);
        bottom = Math.max(bottom, xy[i + 1]);
      }
      return { xy, left, right, top, bottom };
    });
  }

  /** @param {number[]} steps */
  project(steps) {
    const xy = new Float64Array(steps.length);
    for (let i = 0, east = 0, north = 0; i < steps.length; i += 2) {
      xy[i] = xOfLongitude((east += steps[i]) / this.source.unitsPerDegree);
      xy[i + 1] = yOfLatitude((north += steps[i + 1]) / this.source.unitsPerDegree);
    }
    return xy;
  }
}
