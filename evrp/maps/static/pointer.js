// Hovering, clicking, dragging a site and drawing an area, and telling Python of them.
"use strict";

const EVENTS_KEPT = 30;
const DRAG_PIXELS = 4;

class Pointer {
  /**
   * @param {L.Map} map
   * @param {boolean} geographic
   * @param {Painter} painter
   * @param {Backdrop} backdrop
   */
  constructor(map, geographic, painter, backdrop) {
    this.map = map;
    this.geographic = geographic;
    this.painter = painter;
    this.backdrop = backdrop;
    this.container = map.getContainer();
    this.tooltip = new Tooltip(map);
    this.frame = Math.random().toString(36); // serial numbers start again in each new frame
    /** @type {MapEvent[]} */
    this.events = [];
    /** @type {L.LatLng[]} the corners of the area being drawn */
    this.corners = [];
    /** @type {{dot: PlacedDot, from: L.Point, moved: boolean} | null} */
    this.drag = null;
    /** @type {Feature | undefined} */
    this.hovered = undefined;
    this.justDropped = false;
    /** @type {((features: Feature[]) => void) | undefined} if set, it takes every click */
    this.onPick = undefined;
    /** @type {PointerSettings} */
    this.settings = { session: "", clickable: false, drawing: false, hint: "" };
    this.banner = element("div", "panel banner", this.container);
    L.DomEvent.disableClickPropagation(this.banner);
    this.configure(this.settings);

    map.on("click", (event) => this.click(event));
    map.on("movestart zoomstart", () => this.hover(null));
    this.container.addEventListener("pointerdown", (event) => this.startDrag(event), true);
    this.container.addEventListener("pointermove", (event) => this.move(event));
    this.container.addEventListener("pointerup", (event) => this.finishDrag(event));
    this.container.addEventListener("pointercancel", () => this.cancelDrag());
    this.container.addEventListener("pointerleave", () => this.hover(null));
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.finishArea();
      if (event.key === "Escape") this.setCorners([]);
    });
  }

  /** @param {PointerSettings} settings */
  configure(settings) {
    const { clickable, drawing, hint, session } = settings;
    if (session !== this.settings.session) this.events = [];
    this.settings = settings;
    this.container.classList.toggle("aiming", Boolean(drawing || (clickable && hint)));
    this.setCorners(drawing ? this.corners : []);
  }

  /** @param {MapEvent["kind"]} kind @param {L.LatLng} latlng @param {EventDetails} details */
  report(kind, latlng, details) {
    const serial = (this.events.at(-1)?.serial ?? 0) + 1;
    const { lng, lat } = this.geographic ? latlng.wrap() : latlng;
    /** @type {MapEvent} */
    const event = {
      serial,
      kind,
      position: [lng, lat],
      kmPerPixel: this.backdrop.kmPerPixel(),
      ...details,
    };
    this.events = [...this.events, event].slice(-EVENTS_KEPT);
    window.Streamlit.setComponentValue({
      session: this.settings.session,
      frame: this.frame,
      events: this.events,
    });
  }

  /** @param {Feature | undefined} feature @returns {EventDetails} */
  identify(feature) {
    return feature ? { id: feature.layer.ids[feature.index], layer: feature.layer.code } : {};
  }

  /** @param {PointerEvent} event */
  isOnMap(event) {
    return !(/** @type {Element} */ (event.target).closest(".leaflet-control, .panel"));
  }

  /** @param {L.LeafletMouseEvent} event */
  click({ latlng, containerPoint: at, originalEvent }) {
    if (this.justDropped) return;
    if (this.settings.drawing) return this.addCorner(latlng, at);
    this.hover(at); // a touch screen has no other way to see a tip
    if (!this.settings.clickable || originalEvent.detail > 1) return; // a double click counts once
    if (this.onPick) return this.onPick(this.painter.featuresAt(at.x, at.y));
    const ripple = element("div", "ripple", this.container);
    Object.assign(ripple.style, { left: `${at.x}px`, top: `${at.y}px` });
    ripple.onanimationend = () => ripple.remove();
    const feature = this.painter.featuresAt(at.x, at.y).find(({ layer }) => layer.ids.length);
    this.report("click", latlng, this.identify(feature));
  }

  /** @param {PointerEvent} event */
  move(event) {
    const at = this.map.mouseEventToContainerPoint(event);
    if (this.drag) this.dragTo(at);
    else if (this.settings.drawing) this.drawCorners(at);
    else if (!event.buttons) this.hover(this.isOnMap(event) ? at : null);
  }

  /** @param {L.Point | null} at */
  hover(at) {
    const features = at ? this.painter.featuresAt(at.x, at.y) : [];
    const [first] = features;
    if (first !== this.hovered) this.painter.emphasise((this.hovered = first));
    const targets = this.onPick ? first?.layer.vehicles : first?.layer.ids;
    const canClick = this.settings.clickable && targets?.length;
    this.container.classList.toggle("pointing", Boolean(canClick));
    const tips = new Set(features.map(({ layer, index }) => layer.tips[index]).filter(Boolean));
    if (at) this.tooltip.show([...tips].slice(0, 3), at);
    else this.tooltip.hide();
  }

  /**
   * In a crowd only the selected site can be dragged, or the map could never be panned.
   * @param {PointerEvent} event
   */
  startDrag(event) {
    this.justDropped = false;
    if (event.button || this.settings.drawing || !this.isOnMap(event)) return;
    const from = this.map.mouseEventToContainerPoint(event);
    const [dot] = this.painter.featuresAt(from.x, from.y);
    if (!dot || !("radius" in dot) || !dot.layer.draggable) return;
    const id = dot.layer.ids[dot.index];
    const selected = this.painter.dots.some(
      ({ layer, index }) => layer.shape === "halo" && layer.ids[index] === id,
    );
    if (this.painter.dotScale < 0.6 && !selected) return;
    this.drag = { dot, from, moved: false };
    this.map.dragging.disable();
    this.container.setPointerCapture(event.pointerId);
  }

  /** @param {L.Point} at */
  dragTo(at) {
    if (!this.drag) return;
    const { dot, from } = this.drag;
    this.drag.moved ||= at.distanceTo(from) > DRAG_PIXELS;
    if (!this.drag.moved) return;
    this.tooltip.hide();
    const pen = this.painter.emphasise(null);
    strokePaths(pen, [[dot.x, dot.y, at.x, at.y]], INK, 1.5, [4, 4]);
    SYMBOLS[dot.layer.shape](pen, at.x, at.y, Math.max(dot.radius, 6), dot.colour);
  }

  /** @param {PointerEvent} event */
  finishDrag(event) {
    if (this.drag?.moved) {
      this.justDropped = true;
      this.report("drag", this.map.mouseEventToLatLng(event), this.identify(this.drag.dot));
    }
    this.cancelDrag();
  }

  cancelDrag() {
    if (this.drag) this.map.dragging.enable();
    this.drag = null;
  }

  /**
   * A click on the first corner or again on the last, as in a double click, ends the area.
   * @param {L.LatLng} latlng
   * @param {L.Point} at
   */
  addCorner(latlng, at) {
    /** @param {L.LatLng | undefined} end */
    const isHit = (end) => end && this.map.latLngToContainerPoint(end).distanceTo(at) < 9;
    if (isHit(this.corners[0]) || isHit(this.corners.at(-1))) this.finishArea();
    else this.setCorners([...this.corners, latlng]);
  }

  finishArea() {
    if (this.corners.length < 3) return;
    const [first] = this.corners;
    const shift = this.geographic ? first.wrap().lng - first.lng : 0;
    this.report("area", first, {
      ring: [...this.corners, first].map(({ lng, lat }) => [lng + shift, lat]),
    });
    this.setCorners([]);
  }

  /** @param {L.LatLng[]} corners */
  setCorners(corners) {
    const changed = corners.length || this.corners.length;
    this.corners = corners;
    const { hint, drawing } = this.settings;
    this.banner.textContent = hint || (drawing ? "Click the corners of the area." : "");
    if (corners.length > 2)
      element("button", "", this.banner, "Finish area").onclick = () => this.finishArea();
    if (corners.length)
      element("button", "", this.banner, "Start again").onclick = () => this.setCorners([]);
    this.banner.hidden = !this.banner.textContent;
    if (changed) this.drawCorners();
  }

  /** @param {L.Point} [cursor] */
  drawCorners(cursor) {
    const pen = this.painter.emphasise(null);
    const points = this.corners.map((latlng) => this.map.latLngToContainerPoint(latlng));
    pen.beginPath();
    addPath(
      pen,
      [...points, ...(cursor ? [cursor] : [])].flatMap(({ x, y }) => [x, y]),
    );
    pen.closePath();
    fillAndEdge(pen, "#B3261E26", "#B3261E", 2);
    for (const { x, y } of points) SYMBOLS.circle(pen, x, y, 5, "#B3261E");
  }
}
