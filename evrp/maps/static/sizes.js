// The legend's key to the sizes of the dots, which follows them as they shrink in a crowd.
"use strict";

class SizeLegend {
  /** @param {MapController} controller */
  constructor(controller) {
    this.controller = controller;
    /** @type {{mark: HTMLElement, layer: DotLayer, size: number}[]} */
    this.samples = [];
  }

  /** @param {MapLayer[]} layers */
  show(layers) {
    const layer = layers
      .filter((each) => each.kind === "dots")
      .find((each) => each.size_key && each.count);
    this.samples = [];
    if (!layer?.size_key) return;
    const [title, samples] = layer.size_key;
    const { rows } = this.controller.legend;
    const box = element("div", "size-key", rows, title);
    const row = element("div", "", box);
    // As high as it can ever be, so that the legend keeps its size at every zoom.
    row.style.minHeight = `${2 * layer.radius * Math.max(...samples.map(([, size]) => size))}px`;
    for (const [label, size] of samples) {
      const key = element("span", "key", row);
      this.samples.push({ mark: element("i", "", key), layer, size });
      element("span", "", key, label);
    }
    const entry = [...rows.querySelectorAll(".entry")].find(
      (each) => each.lastChild?.textContent === layer.name,
    );
    entry?.nextElementSibling?.after(box);
  }

  paint() {
    for (const { mark, layer, size } of this.samples) {
      const across = `${2 * this.controller.painter.sizedRadius(layer, size)}px`;
      Object.assign(mark.style, { width: across, height: across });
    }
  }
}

ADD_ONS.push(SizeLegend);
