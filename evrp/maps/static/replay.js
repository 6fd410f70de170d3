// Shows the best plan of another moment in place of the real one: while the planner drags along
// the curve, and while a solve runs.
"use strict";

const LIVE_POLL_MS = 200;
const UNVISITED = "#98A2B0";
const MOST_NAMED_CENTERS = 15;

/**
 * Trips have their center's colour. From a single center they get one each, by their lowest stop,
 * so that a trip keeps it through most changes.
 * @param {ReplayLayer} layer
 * @param {ReplayFrame} frame
 */
function tripsByColour({ centers, palette }, { sites, step }) {
  /** @type {number[][]} */
  const trips = [];
  for (const site of sites) {
    if (site < centers.length) trips.push([]);
    trips[trips.length - 1].push(site);
  }
  const isSingle = step !== null && trips.every(([center]) => center === trips[0][0]);
  /** @type {Map<Colour, number[][]>} */
  const byColour = new Map();
  for (const trip of trips) {
    const [center, ...stops] = trip;
    const colour = isSingle ? palette[Math.min(...stops) % palette.length] : centers[center][1];
    if (!byColour.has(colour)) byColour.set(colour, []);
    byColour.get(colour)?.push(trip);
  }
  return byColour;
}

class Replay {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    this.inset = controller.inset;
    this.pane = new CanvasPane(controller.map, "replay", 420);
    /** @type {ReplayLayer | undefined} */
    this.layer = undefined;
    /** @type {CurveChart | undefined} */
    this.chart = undefined;
    /** @type {ArrayLike<number>} the sites, in pixels at zoom 0 */
    this.xy = [];
    /** @type {number[]} the points, so that small ones are drawn on top */
    this.largestFirst = [];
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
    const { frames = [], live, sizes = [], centers = [] } = this.layer ?? {};
    this.largestFirst = [...sizes.keys()]
      .sort((a, b) => sizes[b] - sizes[a])
      .map((point) => centers.length + point);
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
    const { painter } = this.controller;
    const scale = painter.dotScale;
    /** @param {number} site @returns {[number, number]} */
    const at = (site) => [view.x(xy[2 * site]), view.y(xy[2 * site + 1])];
    /** @type {Colour[]} */
    const colours = Array(xy.length / 2).fill(UNVISITED);
    const trips = tripsByColour(layer, frame);
    for (const [colour, own] of trips) for (const site of own.flat()) colours[site] = colour;

    const used = new Set(frame.sites);
    /** @param {number} site */
    const isOpen = (site) => !layer.chooses_centers || used.has(site);
    const centers = [...layer.centers.keys()];
    for (const site of centers.filter((each) => !isOpen(each)))
      SYMBOLS.hollow(pen, ...at(site), 9 * scale, UNVISITED);

    const weight = Math.max(scale, 0.45);
    /** @param {number[]} sites */
    const way = (sites) =>
      sites.flatMap((site, i) => [...this.bends(view, sites[i - 1], site), ...at(site)]);
    for (const [colour, own] of trips) {
      pen.globalAlpha = 0.55;
      if (frame.step === null) {
        const spokes = own.map((sites) => sites.flatMap(at));
        strokePaths(pen, spokes, colour, 1.5 * weight, [5, 4]);
      } else if (!layer.open_routes) {
        const homeward = own.map((sites) => way([sites[sites.length - 1], sites[0]]));
        strokePaths(pen, homeward, colour, 1.5 * weight);
      }
      pen.globalAlpha = 1;
      if (frame.step !== null) strokePaths(pen, own.map(way), colour, 2.75 * weight);
    }
    /** @param {number} site */
    const radius = (site) =>
      painter.sizedRadius({ radius: 9, shape: "circle" }, layer.sizes[site - centers.length]);
    for (const site of this.largestFirst) {
      const [x, y] = at(site);
      if (view.contains(x, y, 30)) SYMBOLS.circle(pen, x, y, radius(site), colours[site]);
    }
    for (const site of frame.ringed) SYMBOLS.ring(pen, ...at(site), radius(site) + 3.5, INK);
    pen.font = `700 13px ${FONT}`;
    const open = centers.filter(isOpen);
    for (const site of open) {
      const [[label, colour], [x, y]] = [layer.centers[site], at(site)];
      SYMBOLS.square(pen, x, y, 10 * Math.max(scale, 0.7), colour);
      if (open.length <= MOST_NAMED_CENTERS)
        drawHaloText(pen, [...label].slice(0, 26).join(""), x + 14, y, INK);
    }
  }

  /**
   * Where the road between two sites turns; nowhere on a straight leg.
   * @param {Viewport} view
   * @param {number | undefined} from
   * @param {number} to
   * @returns {Pixels}
   */
  bends(view, from, to) {
    const road = this.layer?.roads[`${from} ${to}`];
    const xy = (road && this.controller.scene?.project(road)) ?? [];
    return [...xy].map((value, i) => (i % 2 ? view.y(value) : view.x(value)));
  }
}

ADD_ONS.push(Replay);
