// Coasts, lakes, rivers, borders and town names, wherever there are no street tiles.
"use strict";

/** @type {BackdropLayer} */
const BORDERS_AND_TOWNS = {
  kind: "base",
  name: "Borders and towns",
  shape: "line",
  colour: "#B3A3B8",
  count: 1,
};
const RIVERS_FROM_ZOOM = 4.5;
const OWN_RIVERS_FROM_ZOOM = 7; // from here on, an extract's rivers replace the world's

/**
 * Starts a path of the lines that are in view, without steps too small to see.
 * @param {Pen} pen
 * @param {ProjectedLine[]} lines
 * @param {Viewport} view
 * @param {(line: ProjectedLine) => number} shiftOf the way to its copy of the earth
 */
function traceOutlines(pen, lines, view, shiftOf) {
  const [right, bottom] = [view.width + MARGIN, view.height + MARGIN];
  pen.beginPath();
  for (const line of lines) {
    const [{ xy }, shift] = [line, shiftOf(line)];
    if (view.x(line.right, shift) < -MARGIN || view.x(line.left, shift) > right) continue;
    if (view.y(line.bottom) < -MARGIN || view.y(line.top) > bottom) continue;
    let [lastX, lastY] = [view.x(xy[0], shift), view.y(xy[1])];
    pen.moveTo(lastX, lastY);
    for (let i = 2; i < xy.length; i += 2) {
      const x = view.x(xy[i], shift);
      const y = view.y(xy[i + 1]);
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < 1.2 && i < xy.length - 2) continue;
      pen.lineTo((lastX = x), (lastY = y));
    }
  }
}

class Geography {
  /** @param {MapController} controller */
  constructor(controller) {
    const { map, backdrop } = controller;
    this.controller = controller;
    this.groundPane = new CanvasPane(map, "ground", 150);
    this.namePane = new CanvasPane(map, "names", 350);
    this.credit = element("div", "geography-credit", map.getContainer());
    this.credit.hidden = true;
    /** @type {GeographyTiles | undefined} */
    this.tiles = undefined;
    /** @type {GeographySource | null} */
    this.source = null;
    /** What the ground was last drawn for, since most new scenes leave it as it is. */
    this.groundKey = "";
    /** @type {{name: string, box: PixelBox}[]} */
    this.names = [];
    this.isMoving = this.isDue = false;
    map.on("movestart moveend", ({ type }) => (this.isMoving = type === "movestart"));
    backdrop.tiles?.on("tileload tileerror", () => {
      if (this.credit.hidden === this.isShown()) this.paintSoon();
    });
  }

  /** @param {MapLayer[]} _layers @param {MapSettings} settings */
  show(_layers, { geography }) {
    this.source = geography;
    if (geography) this.tiles ??= new GeographyTiles(geography, () => this.paintSoon());
  }

  isShown() {
    return Boolean(this.source) && !this.controller.backdrop.hasTiles;
  }

  /** Once for all the tiles that came together. A moving map is painted when it stops. */
  paintSoon() {
    this.groundKey = "";
    if (this.isDue) return;
    this.isDue = true;
    requestAnimationFrame(() => {
      this.isDue = false;
      if (!this.isMoving) this.paint(this.controller.painter.view);
    });
  }

  /** @param {Viewport} view */
  paint(view) {
    const { source, tiles } = this;
    const { map, legend, backdrop } = this.controller;
    const isShown = this.isShown();
    map.getContainer().classList.toggle("has-geography", isShown);
    for (const part of [this.credit, this.groundPane.canvas, this.namePane.canvas])
      part.hidden = !isShown;
    this.names = [];
    if (!isShown || !source || !tiles || !view.width) return;
    this.credit.textContent = source.credit;
    const zoom = map.getZoom();
    const isClose = backdrop.kmPerPixel() < source.closeKmPerPixel;
    const hasOwnRivers = backdrop.water.length > 0 && zoom >= OWN_RIVERS_FROM_ZOOM;
    const wanted = {
      borders: legend.isShown(BORDERS_AND_TOWNS),
      rivers: zoom >= RIVERS_FROM_ZOOM && !isClose && !hasOwnRivers,
    };
    const local = source.local ? tiles.at(source.local) : undefined;
    /** @param {TileGrid[]} grids @returns {[GridCell, GeographyTile][]} */
    const inView = (grids) => {
      const reached = grids.filter((grid) => grid.zoom <= zoom);
      return cellsInView(reached[reached.length - 1], view).flatMap((cell) => {
        const tile = tiles.covering(reached, cell);
        return tile ? [/** @type {[GridCell, GeographyTile]} */ ([cell, tile])] : [];
      });
    };

    const groundKey = JSON.stringify([view, wanted, source.local]);
    if (groundKey !== this.groundKey) {
      this.groundKey = groundKey;
      const pen = this.groundPane.pen(view);
      for (const [cell, tile] of inView(source.outlines))
        this.drawCell(pen, view, cell, tile, source.colours, wanted);
      if (isClose) this.fade(pen, view, source.closeOpacity);
      traceOutlines(pen, local?.lakes ?? [], view, (line) => view.wrap(line.left));
      fillAndEdge(pen, source.colours.sea, source.colours.river, 1);
    }

    const pen = this.namePane.pen(view);
    if (!wanted.borders) return;
    const towns = inView(source.towns).flatMap(([cell, tile]) =>
      this.placeTowns(tile.towns, view, WORLD * turnsOf(cell)),
    );
    const isFinest = source.towns.every((grid) => grid.zoom <= zoom);
    const villages = local && isFinest ? this.placeTowns(local.towns, view) : [];
    const { painter } = this.controller;
    this.names = writeTownNames(pen, [...towns, ...villages], painter, source.colours.town);
  }

  /**
   * @param {Pen} pen
   * @param {Viewport} view
   * @param {GridCell} cell
   * @param {GeographyTile} tile
   * @param {GeographySource["colours"]} colours
   * @param {{rivers: boolean, borders: boolean}} wanted
   */
  drawCell(pen, view, cell, tile, colours, wanted) {
    const { west, south, degrees } = cell;
    // Cells meet on whole pixels of the canvas, or a seam would show between them.
    const onCanvas = pen.getTransform();
    const [from, to] = [
      [west, south + degrees],
      [west + degrees, south],
    ].map(([east, north]) =>
      onCanvas.transformPoint({ x: view.x(xOfLongitude(east), 0), y: view.y(yOfLatitude(north)) }),
    );
    const [left, top, right, bottom] = [from.x, from.y, to.x, to.y].map(Math.round);
    pen.save();
    pen.resetTransform();
    pen.beginPath();
    pen.rect(left, top, right - left, bottom - top);
    pen.clip();
    pen.fillStyle = colours.sea;
    pen.fill();
    pen.setTransform(onCanvas);
    const shift = WORLD * turnsOf(cell);
    /** @param {OutlineKind} kind @param {Colour} colour */
    const stroke = (kind, colour) => {
      traceOutlines(pen, tile[kind], view, () => shift);
      pen.strokeStyle = colour;
      pen.lineWidth = 1;
      pen.stroke();
    };
    /**
     * The fill comes last, to hide the edges where the source cuts land at a meridian.
     * @param {OutlineKind} kind
     * @param {Colour} colour
     */
    const fill = (kind, colour) => {
      stroke(kind, colours.coast);
      pen.fillStyle = colour;
      pen.fill();
    };
    fill("land", colours.land);
    if (wanted.rivers) stroke("rivers", colours.river);
    fill("lakes", colours.sea);
    fill("islands", colours.land);
    if (wanted.borders) stroke("borders", colours.border);
    pen.restore();
  }

  /** @param {Pen} pen @param {Viewport} view @param {number} opacity */
  fade(pen, view, opacity) {
    pen.save();
    pen.globalCompositeOperation = "destination-out";
    pen.globalAlpha = 1 - opacity;
    pen.fillRect(-MARGIN, -MARGIN, view.width + 2 * MARGIN, view.height + 2 * MARGIN);
    pen.restore();
  }

  /**
   * Those in view, in its pixels.
   * @param {MapTown[]} towns
   * @param {Viewport} view
   * @param {number} [shift]
   */
  placeTowns(towns, view, shift) {
    return towns
      .filter(({ x, y }) => view.contains(view.x(x, shift), view.y(y)))
      .map((town) => ({ ...town, x: view.x(town.x, shift), y: view.y(town.y) }));
  }
}

ADD_ONS.push(Geography);
