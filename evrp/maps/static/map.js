// The two calls that view.py makes: `startMap` once, then `evrpMap.show` for each new scene.
"use strict";

const LEAST_HEIGHT = 420;
const LAPTOP_HEIGHT = 768;
const NAME_ROOM = 28; // so that the names of the easternmost sites stay clear of the legend
const LEGEND_NEEDS_WIDTH = 560;
/** @type {BackdropLayer} */
const ROADS = { kind: "base", name: "Roads", shape: "line", colour: "#B4BCC8", count: 1 };
/** @type {BackdropLayer} */
const STREET_MAP = { kind: "base", name: "Street map", shape: "area", colour: "#7FA87F", count: 1 };

/** @param {Position[]} corners */
const boundsOf = (corners) => L.latLngBounds(corners.map(([east, north]) => [north, east]));

/**
 * Whether the sites were replaced, which needs a new fit, rather than edited.
 * @param {Extent | undefined} before
 * @param {Extent} now
 */
function isNewExtent(before, now) {
  if (!before || before.view !== now.view) return true;
  const { corners } = now;
  if (!corners) return false;
  const jumped = Math.abs(now.count - before.count) > 2;
  if (!before.corners) return jumped;
  const [old, fresh] = [boundsOf(before.corners), boundsOf(corners)];
  if (old.pad(0.1).contains(fresh)) return jumped && now.count < before.count / 2;
  /** @param {number} turn */
  const overlaps = (turn) =>
    old.intersects(boundsOf(corners.map(([east, north]) => [east + turn, north])));
  return jumped || (now.count > 2 && ![0, -360, 360].some(overlaps));
}

/**
 * Hides an element until the style sheets have loaded.
 * @param {HTMLElement} container
 */
async function whenStyled(container) {
  const loading = [...document.querySelectorAll("link")].filter(
    (link) => link.rel === "stylesheet" && !link.sheet,
  );
  container.style.visibility = "hidden";
  await Promise.all(
    loading.map((link) => new Promise((done) => (link.onload = link.onerror = done))),
  );
  container.style.visibility = "";
}

class MapController {
  /** @param {L.Map} map @param {boolean} geographic @param {L.TileLayer} [tiles] */
  constructor(map, geographic, tiles) {
    this.map = map;
    this.geographic = geographic;
    /** @type {Map<string, boolean>} the legend's switches that the planner has set, by name */
    this.switches = new Map();
    /** @type {MapSettings | undefined} undefined until the first scene */
    this.settings = undefined;
    /** @type {Scene | undefined} */
    this.scene = undefined;
    /** Whether the view is still the fitted one, so that it may be fitted again. */
    this.autoFit = false;
    this.laidOut = false;
    this.storageKey = "";
    map.setView([0, 0], 1, { animate: false });
    this.styled = whenStyled(map.getContainer());
    const fit = element("button", "panel fit", corner(map, "topleft"));
    Object.assign(fit, {
      title: "Fit to sites",
      ariaLabel: "Fit to sites",
      onclick: () => this.fit(),
    });
    this.backdrop = new Backdrop(map, geographic, tiles);
    this.painter = new Painter(map, geographic);
    this.inset = new Inset(map);
    this.legend = new Legend(map, this.switches, () => this.paint());
    this.pointer = new Pointer(map, geographic, this.painter, this.backdrop);
    this.addOns = ADD_ONS.map((AddOnClass) => new AddOnClass(this));
    map.on("moveend", () => this.paint());
    for (const name of ["wheel", "pointerdown", "keydown"]) {
      map.getContainer().addEventListener(name, () => (this.autoFit = false), true);
    }
    new ResizeObserver(() => this.resized()).observe(map.getContainer());
    // streamlit-folium drops scenes that arrive while scripts load; this asks for the latest.
    setTimeout(() => window.Streamlit.setComponentReady());
  }

  /** @param {{settings: MapSettings, layers: MapLayer[]}} scene */
  async show({ settings, layers }) {
    await this.styled; // the fit depends on the legend's size
    const before = this.settings;
    const isFirst = !before;
    /** @type {SavedView} */
    const saved = before ? { extent: before.extent } : this.loadView(settings);
    const panelsHeight = () => this.legend.box.offsetHeight + this.inset.box.offsetHeight;
    const heightBefore = panelsHeight();
    this.settings = settings;
    this.scene = new Scene(this.map, this.geographic, layers);
    this.legend.list([
      ...layers,
      ...(settings.geography ? [BORDERS_AND_TOWNS] : []),
      ...(settings.roads ? [ROADS] : []),
      ...(this.hasStreets() ? [STREET_MAP] : []),
    ]);
    this.drawInset();
    this.pointer.configure(settings);
    for (const addOn of this.addOns) addOn.show?.(layers, settings);
    if (isFirst) this.fillWindow(settings.height);
    this.map.invalidateSize({ animate: false });
    this.backdrop.loadRoads(settings.roads).then((changed) => changed && this.paint());
    if (isNewExtent(saved.extent, settings.extent)) this.fit();
    else if (saved.centre) this.map.setView(saved.centre, saved.zoom, { animate: false });
    if (before && settings.reveal && settings.reveal !== before.reveal)
      this.reveal(settings.reveal);
    this.paint();
    const panelsChanged = isFirst || panelsHeight() > heightBefore;
    if (this.autoFit && panelsChanged && this.panelsCoverASite()) this.fit();
    this.pointer.tooltip.hide();
  }

  /** @param {string} id */
  reveal(id) {
    const layer = this.scene?.layers
      .filter((each) => each.kind === "dots")
      .find((each) => each.ids.includes(id));
    if (!layer) return;
    const view = new Viewport(this.map, this.geographic);
    const at = 2 * layer.ids.indexOf(id);
    const [x, y] = [view.x(layer.xy[at]), view.y(layer.xy[at + 1])];
    if (!view.contains(x, y))
      this.map.panTo(this.map.containerPointToLatLng([x, y]), { animate: false });
  }

  hasStreets() {
    return this.geographic && !this.settings?.roads?.invented;
  }

  /** @param {number | null} height */
  fillWindow(height) {
    const frame = /** @type {HTMLElement | null} */ (window.frameElement);
    if (!frame) return;
    if (height) {
      frame.style.height = `max(${height}px, 100vh - ${LAPTOP_HEIGHT - height}px)`;
      return;
    }
    const scrolled = frame.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    const top = Math.round(frame.getBoundingClientRect().top + scrolled);
    frame.style.height = `max(${LEAST_HEIGHT}px, 100vh - ${top + 16}px)`;
  }

  /** A map in a hidden tab has no size at first, so it is fitted again until it is moved. */
  resized() {
    this.map.invalidateSize({ animate: false });
    if (this.autoFit) this.fit();
    this.paint();
  }

  fit() {
    if (!this.settings) return;
    const { corners } = this.settings.extent;
    const size = this.map.getSize();
    this.autoFit = true;
    if (!size.x || !size.y) return;
    if (!this.laidOut) this.legend.box.open = this.settings.legend && size.x >= LEGEND_NEEDS_WIDTH;
    this.laidOut = true;
    if (!corners) {
      if (this.geographic) this.map.setView([20, 10], 2, { animate: false });
      else this.map.setView([50, 50], 2.25, { animate: false });
      return;
    }
    const bounds = boundsOf(corners);
    const isSpot = bounds.getNorthEast().equals(bounds.getSouthWest());
    const edge = Math.min(44, size.y / 8);
    // The sites go beside the legend and the inset or between them, wherever they come out larger.
    const [legend, inset] = [this.legend.box, this.inset.box].map((box) =>
      box.getBoundingClientRect(),
    );
    const top = Math.max(legend.bottom + 18, edge);
    const bottom = inset.height ? size.y - inset.top + 18 : edge;
    const panels = Math.max(this.legend.box.open ? legend.width : 0, inset.width);
    const right = panels + edge + (panels && this.geographic ? NAME_ROOM : 0);
    /** @param {number} across @param {number} down */
    const zoomWith = (across, down) =>
      this.map.getBoundsZoom(bounds, false, L.point(edge + 20 + across, down));
    const beside =
      top + bottom > size.y / 1.5 || zoomWith(right, 2 * edge) >= zoomWith(edge + 30, top + bottom);
    this.map.fitBounds(bounds, {
      paddingTopLeft: [edge + 20, beside ? edge : top],
      paddingBottomRight: beside ? [right, edge] : [edge + 30, bottom],
      maxZoom: isSpot ? (this.geographic ? 10 : 3) : this.map.getMaxZoom() - 2,
      animate: false,
    });
  }

  paint() {
    if (!this.scene || !this.map.getSize().x || !this.map.getSize().y) return;
    const view = new Viewport(this.map, this.geographic);
    /** @param {MapLayer} layer */
    const isShown = (layer) => this.legend.isShown(layer);
    this.backdrop.showTiles(this.hasStreets() && isShown(STREET_MAP));
    this.backdrop.drawGrid();
    this.backdrop.drawRoads(view, isShown(ROADS));
    this.painter.paint(this.scene, view, isShown);
    for (const addOn of this.addOns) addOn.paint?.(view);
    this.drawInset();
    if (this.pointer.corners.length) this.pointer.drawCorners();
    this.saveView();
  }

  drawInset() {
    this.inset.draw(
      this.scene?.layers
        .filter((layer) => layer.kind === "chart")
        .find((layer) => this.legend.isShown(layer)),
    );
  }

  panelsCoverASite() {
    return [this.legend.box, this.inset.box]
      .map((box) => box.getBoundingClientRect())
      .some((box) =>
        this.painter.dots.some(
          ({ x, y }) => x > box.left && x < box.right && y > box.top && y < box.bottom,
        ),
      );
  }

  /** Keeps the view and the switches through a visit to another page. */
  saveView() {
    const view = this.autoFit
      ? {}
      : { extent: this.settings?.extent, centre: this.map.getCenter(), zoom: this.map.getZoom() };
    try {
      sessionStorage.setItem(
        this.storageKey,
        JSON.stringify({ ...view, switches: [...this.switches] }),
      );
    } catch {
      // The browser forbids storage; the map then starts afresh on each page.
    }
  }

  /** @param {MapSettings} settings @returns {SavedView} */
  loadView(settings) {
    this.storageKey = `evrp map ${settings.key} ${this.geographic}`;
    this.legend.box.open = settings.legend && window.innerWidth >= LEGEND_NEEDS_WIDTH;
    try {
      /** @type {SavedView} */
      const saved = JSON.parse(sessionStorage.getItem(this.storageKey) ?? "{}");
      for (const [name, shown] of saved.switches ?? []) this.switches.set(name, shown);
      return saved;
    } catch {
      return {};
    }
  }
}

/** @param {{geographic: boolean}} options @param {L.Map} map @param {L.TileLayer} [tiles] */
function startMap({ geographic }, map, tiles) {
  window.evrpMap = new MapController(map, geographic, tiles);
}
