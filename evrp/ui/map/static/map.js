// The two calls that view.py makes: `start` once, then `show` for each new scene.
"use strict";

const LEAST_HEIGHT = 420;
const LEGEND_NEEDS_WIDTH = 560;

const boundsOf = (corners) => L.latLngBounds(corners.map(([east, north]) => [north, east]));

/** Whether other sites have taken the place of the old, as opposed to an edit of them. */
function isNewSubject(before, now) {
  if (!before || before.view !== now.view) return true;
  if (!now.corners) return false;
  const jumped = Math.abs(now.count - before.count) > 2;
  if (!before.corners) return jumped;
  const [old, fresh] = [boundsOf(before.corners), boundsOf(now.corners)];
  if (old.pad(0.1).contains(fresh)) return jumped && now.count < before.count / 2;
  const overlaps = (turn) => old.intersects(boundsOf(now.corners.map(([east, north]) => [east + turn, north])));
  return jumped || (now.count > 2 && ![0, -360, 360].some(overlaps));
}

const evrpMap = {
  start({ geographic }, map) {
    Object.assign(this, { map, geographic, choices: new Map() });
    map.setView([0, 0], 1, { animate: false });
    L.control.zoom().addTo(map);
    const fit = element("button", "panel fit", corner(map, "topleft"));
    Object.assign(fit, { title: "Fit to sites", ariaLabel: "Fit to sites", onclick: () => this.fit() });
    this.backdrop = new Backdrop(map, geographic);
    this.painter = new Painter(map);
    this.inset = new Inset(map);
    this.legend = new Legend(map, this.choices, () => this.paint());
    this.pointer = new Pointer(map, geographic, this.painter, this.backdrop);
    map.on("moveend", () => this.paint());
    for (const name of ["wheel", "pointerdown", "keydown"]) {
      map.getContainer().addEventListener(name, () => (this.untouched = false), true);
    }
    new ResizeObserver(() => this.resized()).observe(map.getContainer());
    // streamlit-folium drops scenes that arrive while scripts load; this asks for the latest.
    setTimeout(() => window.Streamlit.setComponentReady());
  },

  show({ settings, layers }) {
    const isFirst = !this.settings;
    const memory = isFirst ? this.recall(settings) : { subject: this.settings.subject };
    this.settings = settings;
    this.scene = new Scene(this.map, this.geographic, layers);
    const base = [settings.roads && "Roads", this.hasStreets() && "Street map"].filter(Boolean);
    this.legend.list([...layers, ...base.map((name) => ({ name, kind: "base", count: 1 }))]);
    this.pointer.configure(settings);
    if (isFirst) this.fillWindow();
    this.backdrop.loadRoads(settings.roads).then((changed) => changed && this.paint());
    if (isNewSubject(memory.subject, settings.subject)) this.fit();
    else if (memory.centre) this.map.setView(memory.centre, memory.zoom, { animate: false });
    this.paint();
    this.pointer.tooltip.hide();
  },

  hasStreets() {
    return this.geographic && !this.settings.roads?.invented;
  },

  fillWindow() {
    const frame = window.frameElement;
    if (this.settings.height || !frame) return;
    const scrolled = frame.closest("[data-testid=stMain]")?.scrollTop ?? 0;
    const top = Math.round(frame.getBoundingClientRect().top + scrolled);
    frame.style.height = `max(${LEAST_HEIGHT}px, 100vh - ${top + 16}px)`;
  },

  /** A map in a hidden tab has no size at first, so it is fitted again until it is touched. */
  resized() {
    this.map.invalidateSize({ animate: false });
    if (this.untouched) this.fit();
    this.paint();
  },

  fit() {
    const { corners, count } = this.settings.subject;
    const size = this.map.getSize();
    this.untouched = true;
    if (!size.x || !size.y) return;
    if (!this.laidOut) this.legend.box.open = this.settings.legend && size.x >= LEGEND_NEEDS_WIDTH;
    this.laidOut = true;
    if (!count) return void this.map.setView(...(this.geographic ? [[20, 10], 2] : [[50, 50], 2.25]), { animate: false });
    const bounds = boundsOf(corners);
    const isSpot = bounds.getNorthEast().equals(bounds.getSouthWest());
    const edge = Math.min(44, size.y / 8);
    const legend = this.legend.box.open && !this.legend.box.hidden ? 190 : 0;
    this.map.fitBounds(bounds, {
      paddingTopLeft: [edge + 20, edge],
      paddingBottomRight: [edge + legend, edge],
      maxZoom: isSpot ? (this.geographic ? 10 : 3) : this.map.getMaxZoom() - 2,
      animate: false,
    });
  },

  paint() {
    if (!this.scene || !this.map.getSize().x || !this.map.getSize().y) return;
    const view = new Viewport(this.map, this.geographic);
    const isShown = (layer) => this.legend.isShown(layer);
    this.backdrop.showTiles(this.hasStreets() && isShown({ name: "Street map" }));
    this.backdrop.drawGrid();
    this.backdrop.drawRoads(view, isShown({ name: "Roads" }));
    this.painter.paint(this.scene, view, isShown);
    this.inset.draw(this.scene.layers.find((layer) => layer.kind === "curve" && isShown(layer)));
    if (this.pointer.corners.length) this.pointer.drawCorners();
    this.remember();
  },

  // The view and the switches outlive a visit to another page.
  remember() {
    const view = this.untouched ? {} : { subject: this.settings.subject, centre: this.map.getCenter(), zoom: this.map.getZoom() };
    try {
      sessionStorage.setItem(this.memoryKey, JSON.stringify({ ...view, choices: [...this.choices] }));
    } catch {
      // The browser forbids storage; the map then starts afresh on each page.
    }
  },

  recall(settings) {
    this.memoryKey = `evrp map ${settings.key} ${this.geographic}`;
    this.legend.box.open = settings.legend && window.innerWidth >= LEGEND_NEEDS_WIDTH;
    try {
      const memory = JSON.parse(sessionStorage.getItem(this.memoryKey)) ?? {};
      for (const [name, shown] of memory.choices ?? []) this.choices.set(name, shown);
      return memory;
    } catch {
      return {};
    }
  },
};
window.evrpMap = evrpMap;
