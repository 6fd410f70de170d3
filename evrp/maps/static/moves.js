// Moves the map to what a search found. See moves.py.
"use strict";

class Mover {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    /** @type {number | undefined} undefined until the first scene, which keeps its saved view */
    this.serial = undefined;
  }

  /** @param {MapLayer[]} layers */
  show(layers) {
    const move = layers.find((layer) => layer.kind === "move");
    const corners = this.serial !== undefined && move?.serial !== this.serial && move?.corners;
    this.serial = move?.serial;
    if (!corners) return;
    // After the controller has set its own view for this scene.
    queueMicrotask(() => {
      this.controller.autoFit = false;
      this.controller.map.fitBounds(boundsOf(corners), { animate: false });
    });
  }
}

ADD_ONS.push(Mover);
