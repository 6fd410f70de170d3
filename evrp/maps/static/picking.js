// Picking out one vehicle with a click on its route or on one of its stops, and letting it go.
"use strict";

class Picker {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    /** @type {PickLayer | undefined} */
    this.layer = undefined;
    this.card = element("div", "panel picked", controller.map.getContainer());
    this.card.hidden = true;
    L.DomEvent.disableClickPropagation(this.card);
    this.title = element("strong", "", this.card);
    this.caption = element("div", "", this.card);
    element("button", "release", this.card, "✕ Show all vehicles").onclick = () => this.pick("");
    element("button", "", this.card, "Zoom to it").onclick = () => this.zoom();
    document.addEventListener("keydown", (event) => event.key === "Escape" && this.pick(""));
  }

  /** @param {MapLayer[]} layers */
  show(layers) {
    this.layer = layers.find((layer) => layer.kind === "pick");
    this.controller.pointer.onPick = this.layer && ((features) => this.click(features));
    this.set(this.layer?.picked ?? "");
  }

  /**
   * Where vehicles share a road or a stop, each click takes the next, and the last lets go.
   * @param {Feature[]} features
   */
  click(features) {
    const here = new Set(features.flatMap(vehiclesOf));
    const vehicles = [...here];
    this.pick(vehicles[vehicles.indexOf(this.controller.painter.picked) + 1] ?? "");
  }

  /** @param {string} vehicle */
  pick(vehicle) {
    const { map, painter, pointer } = this.controller;
    if (vehicle === painter.picked) return;
    pointer.report("click", map.getCenter(), { vehicle });
    this.set(vehicle);
    this.controller.paint();
  }

  /** @param {string} vehicle */
  set(vehicle) {
    this.controller.painter.picked = vehicle;
    this.card.hidden = !vehicle;
    this.title.textContent = vehicle;
    this.caption.textContent = this.layer?.captions[vehicle] ?? "";
  }

  zoom() {
    const { map, painter, scene, legend } = this.controller;
    const corners = (scene?.layers ?? [])
      .filter((layer) => layer.kind === "lines")
      .flatMap((layer) =>
        layer.shapes.filter((_, index) => layer.vehicles[index]?.includes(painter.picked)),
      )
      .flatMap(([{ left, right, top, bottom }]) => {
        const shift = painter.view.wrap((left + right) / 2);
        return [map.unproject([left + shift, top], 0), map.unproject([right + shift, bottom], 0)];
      });
    if (!corners.length) return;
    this.controller.autoFit = false;
    map.fitBounds(L.latLngBounds(corners), {
      paddingTopLeft: [60, this.card.offsetHeight + 40],
      paddingBottomRight: [legend.box.offsetWidth + 50, 60],
      maxZoom: map.getMaxZoom() - 2,
      animate: false,
    });
  }
}

ADD_ONS.push(Picker);
