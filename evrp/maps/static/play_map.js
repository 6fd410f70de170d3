// Play on the dashboard's map: a canvas of its own, so that a frame repaints nothing else.
"use strict";

class MapPlayer {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    /** @type {number | undefined} */
    this.checksum = undefined;
    /** @type {CanvasPane | undefined} made when it is first needed */
    this.pane = undefined;
    /** @type {{pen: Pen, stage: PlayStage} | undefined} for the view that was painted last */
    this.surface = undefined;
    // Outside the map's own element, so that its keys and clicks do not move the map.
    this.control = new PlayControl(document.body, (moment) => this.draw(moment));
    this.control.box.classList.add("on-map");
  }

  /** @param {MapLayer[]} layers */
  show(layers) {
    const layer = layers.find((each) => each.kind === "play");
    const { scene } = this.controller;
    if (!scene || layer?.checksum === this.checksum) return;
    this.checksum = layer?.checksum;
    this.control.load(layer && new PlayTimeline(layer.playback, (leg) => scene.projectLine(leg).xy));
  }

  paint() {
    this.surface = undefined;
    this.control.draw();
  }

  /** @param {PlayMoment | null} moment */
  draw(moment) {
    if (this.pane) this.pane.canvas.hidden = !moment;
    if (!moment) return;
    const { pen, stage } = (this.surface ??= this.newSurface());
    const { width, height } = this.controller.painter.view;
    pen.clearRect(-MARGIN, -MARGIN, width + 2 * MARGIN, height + 2 * MARGIN);
    pen.canvas.style.background = nightShade(moment);
    drawMoment(pen, moment, stage);
  }

  /** The places are the painter's own dots, whatever their sizes and colours. */
  newSurface() {
    const { painter } = this.controller;
    const { view, dots, picked } = painter;
    this.pane ??= new CanvasPane(this.controller.map, "play", 420);
    /** @type {PlayStage} */
    const stage = {
      dots: dots
        .filter(({ layer }) => layer.shape === "circle")
        .map((dot) => ({
          ...dot,
          id: dot.layer.ids[dot.index],
          isFaded: Boolean(picked) && !painter.isPicked(dot),
        })),
      picked,
      centers: dots.filter(({ layer }) => layer.shape === "square"),
      pixel: (x, y) => [view.x(x), view.y(y)],
    };
    return { pen: this.pane.pen(view), stage };
  }
}

ADD_ONS.push(MapPlayer);
