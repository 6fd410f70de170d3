// Shows the best plan of another moment in place of the real one: while the planner drags along
// the curve, and while a solve runs.
"use strict";

const LIVE_POLL_MS = 200;
const UNVISITED = "#98A2B0";
const MOST_NAMED_CENTERS = 15;

class Replay {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    this.inset = controller.inset;
    this.pane = new CanvasPane(controller.map, "replay", 420);
    /** @type {ReplayLayer | undefined} */
    this.layer = undefined;
    /** @type {InsetChart | undefined} */
    this.chart = undefined;
    /** @type {ArrayLike<number>} the sites, in pixels at zoom 0 */
    this.xy = [];
    /** @type {ReplayFrame | undefined} */
    this.frame = undefined;
    this.timer = 0;
    this.lastUpdate = "";

    const { canvas } = this.inset;
    canvas.onpointerdown = (event) => {
      if (event.button || !this.layer?.frames.length) return;
      canvas.setPointerCapture(event.pointerId);
      this.dragTo(event);
    };
    canvas.onpointermove = (event) => {
      if (canvas.hasPointerCapture(event.pointerId)) this.dragTo(event);
    };
    canvas.onlostpointercapture = canvas.onblur = () => this.letGo();
    canvas.onkeydown = (event) => this.press(event);
  }

  /** @param {MapLayer[]} layers */
  show(layers) {
    const before = this.layer;
    this.layer = layers.find((layer) => layer.kind === "replay");
    this.chart = layers.find((layer) => layer.kind === "chart");
    this.xy = this.controller.scene?.project(this.layer?.positions ?? []) ?? [];
    const { frames = [], live } = this.layer ?? {};
    const { canvas } = this.inset;
    canvas.classList.toggle("slider", frames.length > 0);
    Object.assign(canvas, {
      role: frames.length ? "slider" : "img",
      ariaLabel: frames.length ? "Replay the solve" : "Convergence curve",
      tabIndex: frames.length ? 0 : -1,
    });
    // A run of the page must not snatch a frame from under the planner's hand.
    const held = before?.live ? undefined : this.frame;
    this.select(held && frames.find(({ text }) => text === held.text));
    clearInterval(this.timer);
    this.lastUpdate = "";
    if (!live) return;
    this.timer = setInterval(() => this.takeUpdate(), LIVE_POLL_MS);
    this.takeUpdate();
  }

  /** The progress bar's fragment leaves the latest plan in the page around this frame. */
  takeUpdate() {
    const holder = window.frameElement?.ownerDocument.querySelector("[data-live-plan]");
    const data = holder?.getAttribute("data-live-plan");
    if (!data || data === this.lastUpdate || !this.chart) return;
    this.lastUpdate = data;
    /** @type {LiveUpdate} */
    const update = JSON.parse(atob(data));
    if (update.scenario !== this.layer?.live) return;
    Object.assign(this.chart, update.chart);
    this.select(update.frame);
  }

  /** @param {PointerEvent} event */
  dragTo(event) {
    const x = event.clientX - this.inset.canvas.getBoundingClientRect().left;
    const frames = this.layer?.frames ?? [];
    const frame = frames.filter(({ step }) => this.inset.x(step) <= x + 1).at(-1) ?? frames[0];
    if (frame !== this.frame) this.select(frame);
  }

  /** @param {KeyboardEvent} event */
  press(event) {
    const frames = this.layer?.frames ?? [];
    const at = this.frame ? frames.indexOf(this.frame) : frames.length;
    const next = this.frame ? at + 1 : 0;
    /** @type {Record<string, number>} */
    const targets = { ArrowLeft: at - 1, ArrowRight: next, Home: 0, End: frames.length - 1 };
    if (event.key === "Escape") this.letGo();
    if (!frames.length || !(event.key in targets)) return;
    L.DomEvent.stop(event);
    this.select(frames[Math.min(Math.max(targets[event.key], 0), frames.length - 1)]);
  }

  letGo() {
    if (!this.layer?.live) this.select(undefined);
  }

  /** @param {ReplayFrame | undefined} frame undefined for the real plan */
  select(frame) {
    const { map, geographic } = this.controller;
    this.frame = this.inset.mark = frame;
    this.inset.canvas.ariaValueText = frame?.text ?? "The plan itself";
    map.getContainer().classList.toggle("replaying", Boolean(frame));
    this.inset.draw(this.inset.curve);
    if (map.getSize().x) this.paint(new Viewport(map, geographic));
  }

  /** @param {Viewport} view */
  paint(view) {
    const { layer, frame, xy } = this;
    if (!layer || !frame) return;
    const pen = this.pane.pen(view);
    const scale = this.controller.painter.dotScale;
    /** @param {number} site @returns {[number, number]} */
    const at = (site) => [view.x(xy[2 * site]), view.y(xy[2 * site + 1])];
    /** @type {Colour[]} */
    const colours = Array(xy.length / 2).fill(UNVISITED);
    /** @type {Map<Colour, number[][]>} */
    const trips = new Map(layer.centers.map(([, colour]) => [colour, []]));
    let [trip, colour] = [/** @type {number[]} */ ([]), UNVISITED];
    for (const site of frame.sites) {
      if (site < layer.centers.length) {
        [trip, colour] = [[], layer.centers[site][1]];
        trips.get(colour)?.push(trip);
      }
      trip.push(site);
      colours[site] = colour;
    }

    const weight = Math.max(scale, 0.45);
    for (const [colour, own] of trips) {
      const homeward = own.map((sites) => [...at(sites[sites.length - 1]), ...at(sites[0])]);
      pen.globalAlpha = 0.55;
      strokePaths(pen, homeward, colour, 1.5 * weight, frame.step === null ? [5, 4] : []);
      pen.globalAlpha = 1;
      const outward = frame.step === null ? [] : own.map((sites) => sites.flatMap(at));
      strokePaths(pen, outward, colour, 2.75 * weight);
    }
    for (let site = layer.centers.length; site < colours.length; site++) {
      const [x, y] = at(site);
      if (view.contains(x, y, 20)) SYMBOLS.circle(pen, x, y, 8 * scale, colours[site]);
    }
    for (const site of frame.ringed) SYMBOLS.ring(pen, ...at(site), 12 * scale, INK);
    pen.font = `700 13px ${FONT}`;
    layer.centers.forEach(([label, colour], site) => {
      const [x, y] = at(site);
      SYMBOLS.square(pen, x, y, 10 * Math.max(scale, 0.7), colour);
      if (layer.centers.length <= MOST_NAMED_CENTERS)
        drawHaloText(pen, [...label].slice(0, 26).join(""), x + 14, y, INK);
    });
  }
}

ADD_ONS.push(Replay);
