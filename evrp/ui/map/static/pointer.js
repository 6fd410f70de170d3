// Hovering, clicking, dragging a site and drawing an area, and telling Python of them.
"use strict";

const EVENTS_KEPT = 30;
const DRAG_PIXELS = 4;

class Pointer {
  constructor(map, geographic, painter, backdrop) {
    Object.assign(this, { map, geographic, painter, backdrop });
    this.container = map.getContainer();
    this.tooltip = new Tooltip(map);
    this.frame = Math.random().toString(36);
    this.events = [];
    this.corners = [];
    this.banner = element("div", "panel banner", this.container);
    L.DomEvent.disableClickPropagation(this.banner);
    this.configure({});

    map.on("click", (event) => this.click(event));
    map.on("movestart zoomstart", () => this.hover(null));
    this.container.addEventListener("pointerdown", (event) => this.grab(event), true);
    this.container.addEventListener("pointermove", (event) => this.move(event));
    this.container.addEventListener("pointerup", (event) => this.drop(event));
    this.container.addEventListener("pointercancel", () => this.release());
    this.container.addEventListener("pointerleave", () => this.hover(null));
    document.addEventListener("keydown", (event) => {
      if (event.key === "Enter") this.finishArea();
      if (event.key === "Escape") this.setCorners([]);
    });
  }

  configure({ clickable, drawing, hint, session }) {
    if (session !== this.session) this.events = [];
    Object.assign(this, { clickable, drawing, hint, session });
    this.container.classList.toggle("aiming", Boolean(drawing || (clickable && hint)));
    this.setCorners(drawing ? this.corners : []);
  }

  report(kind, latlng, details) {
    const serial = (this.events.at(-1)?.serial ?? 0) + 1;
    const { lng, lat } = this.geographic ? latlng.wrap() : latlng;
    const event = {
      serial,
      kind,
      position: [lng, lat],
      kmPerPixel: this.backdrop.kmPerPixel(),
      ...details,
    };
    this.events = [...this.events, event].slice(-EVENTS_KEPT);
    window.Streamlit.setComponentValue({
      session: this.session,
      frame: this.frame,
      events: this.events,
    });
  }

  identify(feature) {
    return feature ? { id: feature.layer.ids[feature.index], layer: feature.layer.code } : {};
  }

  isOnMap(event) {
    return !event.target.closest(".leaflet-control, .banner");
  }

  click({ latlng, containerPoint: at, originalEvent }) {
    if (this.justDropped) return;
    if (this.drawing) return this.addCorner(latlng, at);
    this.hover(at); // a touch screen has no other way to see a tip
    if (!this.clickable || originalEvent.detail > 1) return; // a double click counts once
    const ripple = element("div", "ripple", this.container);
    Object.assign(ripple.style, { left: `${at.x}px`, top: `${at.y}px` });
    ripple.onanimationend = () => ripple.remove();
    const feature = this.painter.featuresAt(at.x, at.y).find(({ layer }) => layer.ids.length);
    this.report("click", latlng, this.identify(feature));
  }

  move(event) {
    const at = this.map.mouseEventToContainerPoint(event);
    if (this.held) this.carry(at);
    else if (this.drawing) this.drawCorners(at);
    else if (!event.buttons) this.hover(this.isOnMap(event) ? at : null);
  }

  hover(at) {
    const features = at ? this.painter.featuresAt(at.x, at.y) : [];
    const [first] = features;
    if (first !== this.hovered) this.painter.emphasise((this.hovered = first));
    this.container.classList.toggle("pointing", Boolean(this.clickable && first?.layer.ids.length));
    const tips = new Set(features.map(({ layer, index }) => layer.tips[index]).filter(Boolean));
    if (at) this.tooltip.show([...tips].slice(0, 3), at);
    else this.tooltip.hide();
  }

  /** In a crowd only the selected site can be dragged, or the map could never be panned. */
  grab(event) {
    this.justDropped = false;
    if (event.button || this.drawing || !this.isOnMap(event)) return;
    const from = this.map.mouseEventToContainerPoint(event);
    const [dot] = this.painter.featuresAt(from.x, from.y);
    if (!dot?.layer.draggable) return;
    const id = dot.layer.ids[dot.index];
    const selected = this.painter.dots.some(
      ({ layer, index }) => layer.shape === "halo" && layer.ids[index] === id,
    );
    if (this.painter.roominess < 0.6 && !selected) return;
    this.held = { dot, from, moved: false };
    this.map.dragging.disable();
    this.container.setPointerCapture(event.pointerId);
  }

  carry(at) {
    const { dot, from } = this.held;
    this.held.moved ||= at.distanceTo(from) > DRAG_PIXELS;
    if (!this.held.moved) return;
    this.tooltip.hide();
    const pen = this.painter.emphasise(null);
    strokePaths(pen, [[dot.x, dot.y, at.x, at.y]], INK, 1.5, [4, 4]);
    SYMBOLS[dot.layer.shape](pen, at.x, at.y, dot.layer.radius, dot.colour);
  }

  drop(event) {
    if (this.held?.moved) {
      this.justDropped = true;
      this.report("drag", this.map.mouseEventToLatLng(event), this.identify(this.held.dot));
    }
    this.release();
  }

  release() {
    if (this.held) this.map.dragging.enable();
    this.held = null;
  }

  /** A click on the first corner or again on the last, as in a double click, ends the area. */
  addCorner(latlng, at) {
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

  setCorners(corners) {
    const changed = corners.length || this.corners.length;
    this.corners = corners;
    this.banner.textContent = this.hint || (this.drawing ? "Click the corners of the area." : "");
    if (corners.length > 2)
      element("button", "", this.banner, "Finish area").onclick = () => this.finishArea();
    if (corners.length)
      element("button", "", this.banner, "Start again").onclick = () => this.setCorners([]);
    this.banner.hidden = !this.banner.textContent;
    if (changed) this.drawCorners();
  }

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
