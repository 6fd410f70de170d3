// What lies under the layers: a km grid, or street tiles over a graticule; and the roads.
"use strict";

/**
 * The largest of 1, 2, 5, 10, 20, ... that is at most the value.
 * @param {number} value
 */
function roundStep(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return power * ([5, 2].find((step) => step * power <= value * 1.000001) ?? 1);
}

/** @param {number} value */
const shortNumber = (value) =>
  (Number(value.toFixed(6)) || 0).toLocaleString("en", { maximumFractionDigits: 6 });

class Backdrop {
  /** @param {L.Map} map @param {boolean} geographic @param {L.TileLayer} [tiles] */
  constructor(map, geographic, tiles) {
    this.map = map;
    this.geographic = geographic;
    this.grid = element("canvas", "grid", map.getContainer());
    this.ticks = element("canvas", "ticks", map.getContainer());
    this.roadPane = new CanvasPane(map, "roads", 300);
    /** @type {ProjectedLine[][]} */
    this.water = [];
    /** @type {ProjectedLine[][]} */
    this.roads = [];
    /** @type {string | null | undefined} */
    this.roadsUrl = undefined;
    /** @type {boolean | undefined} undefined until the first tile loads or fails */
    this.hasTiles = undefined;
    this.tiles = tiles;
    this.credit = element("div", "notice", corner(map, "bottomright"));
    map.attributionControl.setPrefix(false);
    if (tiles) this.watchTiles(tiles);
    map.on("move resize", () => this.drawGrid());
  }

  /** @param {L.TileLayer} tiles */
  watchTiles(tiles) {
    let loaded = 0;
    tiles.on("loading", () => (loaded = 0));
    tiles.on("tileload", () => this.setHasTiles(++loaded > 0));
    tiles.on("tileerror", () => this.setHasTiles(loaded > 0));
  }

  /** @param {boolean | undefined} hasTiles */
  setHasTiles(hasTiles) {
    if (this.hasTiles === hasTiles) return;
    this.hasTiles = hasTiles;
    // Beside the credit: a second line would push the inset over the fitted sites.
    this.map.attributionControl.setPrefix(hasTiles === false && "No street map offline");
    this.drawGrid();
  }

  /** @param {boolean} shown */
  showTiles(shown) {
    if (!this.tiles || shown === this.map.hasLayer(this.tiles)) return;
    this.map[shown ? "addLayer" : "removeLayer"](this.tiles);
    this.setHasTiles(undefined);
  }

  /**
   * Fetches the roads when their address changes; they are too many to come with every scene.
   * @param {RoadSource | null} source
   * @returns {Promise<boolean>}
   */
  async loadRoads(source) {
    this.credit.textContent = source?.credit ?? "";
    if (source?.url === this.roadsUrl) return false;
    this.roadsUrl = source?.url;
    this.water = this.roads = [];
    if (!source?.url) return false;
    try {
      /** @type {[water: LineLayer, roads: LineLayer]} */
      const layers = await (await fetch(source.url)).json();
      if (source.url !== this.roadsUrl) return false;
      new Scene(this.map, true, layers); // adds their `shapes`
      [this.water, this.roads] = layers.map((layer) => layer.shapes);
    } catch {
      this.roadsUrl = undefined; // the next scene tries again
    }
    return true;
  }

  /** @param {Viewport} view @param {boolean} shown */
  drawRoads(view, shown) {
    /** @param {ProjectedLine[][]} lines */
    const inView = (lines) =>
      (shown ? lines : []).map(([line]) => view.pixels(line, MARGIN)).filter((path) => path.length);
    const paths = inView(this.roads);
    const pen = this.roadPane.pen(view);
    const few = paths.length < 1500;
    pen.lineCap = "round";
    if (!this.hasTiles) strokePaths(pen, inView(this.water), "#B9DBF0", few ? 11 : 4);
    strokePaths(pen, paths, few ? "#B4BCC8" : "#A9B2BF", few ? 4 : 1);
    if (few) strokePaths(pen, paths, "white", 2);
  }

  kmPerPixel() {
    const middle = this.map.getSize().divideBy(2);
    const [here, there] = [middle, middle.add([10, 0])].map((at) =>
      this.map.containerPointToLatLng(at),
    );
    return this.map.distance(here, there) / 10000;
  }

  drawGrid() {
    const { x: width, y: height } = this.map.getSize();
    if (!width || !height) return;
    const [grid, ticks] = [
      clearCanvas(this.grid, width, height),
      clearCanvas(this.ticks, width, height),
    ];
    if (this.hasTiles) return;
    const bounds = this.map.getBounds();
    const step = roundStep(((bounds.getEast() - bounds.getWest()) / width) * 170);
    /** @param {number} low @param {number} high */
    const multiples = (low, high) =>
      Array.from(
        { length: Math.floor(high / step) - Math.ceil(low / step) + 1 },
        (_, n) => (Math.ceil(low / step) + n) * step,
      );
    ticks.font = `11px ${FONT}`;
    ticks.textAlign = "center";
    for (const east of multiples(bounds.getWest(), bounds.getEast())) {
      const x = this.map.latLngToContainerPoint([bounds.getCenter().lat, east]).x + 0.5;
      strokePaths(grid, [[x, 0, x, height]], "#DFE4EA", 1);
      if (x > 70) drawHaloText(ticks, this.tick(east, "EW"), x, height - 9, "#667085");
    }
    ticks.textAlign = "left";
    for (const north of multiples(bounds.getSouth(), bounds.getNorth())) {
      if (this.geographic && Math.abs(north) > 85) continue;
      const y = this.map.latLngToContainerPoint([north, bounds.getCenter().lng]).y + 0.5;
      strokePaths(grid, [[0, y, width, y]], "#DFE4EA", 1);
      if (y > 115 && y < height - 55) drawHaloText(ticks, this.tick(north, "NS"), 6, y, "#667085");
    }
  }

  /** @param {number} value @param {"EW" | "NS"} sides */
  tick(value, sides) {
    if (!this.geographic) return `${shortNumber(value)} km`;
    const degrees = L.Util.wrapNum(value, [-180, 180], true);
    const text = shortNumber(Math.abs(degrees));
    return `${text}°${["0", "180"].includes(text) ? "" : sides[degrees > 0 ? 0 : 1]}`;
  }
}
