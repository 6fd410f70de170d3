// What a map from `plan_map` needs besides Leaflet. The block keeps its names to itself.
"use strict";
{
  /** The kinds of label, by their claim to room. */
  const ROLES = ["center", "point", "town"];

  /** @param {string} html */
  const parsed = (html) => [...document.createRange().createContextualFragment(html).children];

  /** @param {DOMRect} box @param {DOMRect[]} taken */
  const isFree = (box, taken) =>
    !taken.some(
      (t) => box.left < t.right && box.right > t.left && box.top < t.bottom && box.bottom > t.top,
    );

  /**
   * Puts each label on a side where it covers nothing, or hides it.
   * @param {HTMLElement} container
   */
  function thinLabels(container) {
    /** @param {string} selector */
    const measured = (selector) =>
      [...container.querySelectorAll(selector)].map((element) => ({
        element,
        box: element.getBoundingClientRect(),
        anchor: element.parentElement?.getBoundingClientRect().x ?? 0,
      }));
    // All is measured before anything changes, so that the page is laid out once.
    const solid = ".leaflet-dots-pane path, .evrp-icon .evrp-symbol:not(.hollow)";
    const marks = measured(solid).map(({ box }) => box);
    const labels = ROLES.flatMap((role) => measured(`.evrp-label.${role}`));
    const badges = measured(".evrp-label.inside");
    /** @type {DOMRect[]} */
    const taken = [];
    for (const { element, box, anchor } of labels) {
      const mirrored = new DOMRect(2 * anchor - box.right, box.y, box.width, box.height);
      const sides = element.matches(".flipped") ? [mirrored, box] : [box, mirrored];
      const free = sides.filter((side) => isFree(side, taken));
      const place =
        free.find((side) => isFree(side, marks)) ?? (element.matches(".center") && free[0]);
      element.classList.toggle("crowded", !place);
      element.classList.toggle("flipped", place === sides[1]);
      if (place) taken.push(place);
    }
    const boxes = badges.map(({ box }) => box);
    badges.forEach(({ element, box }, index) => {
      const others = boxes.filter((_, other) => other !== index);
      element.classList.toggle("crowded", !isFree(box, others));
    });
  }

  L.Map.addInitHook(
    /** @this {L.Map} */
    function () {
      const thin = () => requestAnimationFrame(() => thinLabels(this.getContainer()));
      this.on("zoomend overlayadd overlayremove resize", thin);
      thin();
    },
  );

  Object.assign(L.Control, {
    EvrpLegend: L.Control.extend({
      options: { html: "" },
      onAdd() {
        const box = /** @type {HTMLElement} */ (parsed(this.options.html)[0]);
        L.DomEvent.disableClickPropagation(box).disableScrollPropagation(box);
        return box;
      },
    }),
  });

  Object.assign(window, {
    /** @param {L.Map} map @param {number} zoom @param {number} opacity */
    evrpFadeGround(map, zoom, opacity) {
      const [pane, isClose] = [map.getPane("ground"), map.getZoom() > zoom];
      pane?.classList.toggle("close", isClose);
      pane?.style.setProperty("opacity", `${isClose ? opacity : 1}`);
    },
    /**
     * All that Folium's popups and `keep_in_front` ask of jQuery, which replaces this if loaded.
     * @param {string | Document} source
     */
    $: (source) => (typeof source === "string" ? parsed(source) : { ready: setTimeout.bind(window) }),
  });

  // `folium.Icon` needs the network. Without it, a plain pin is better than a page that stops.
  Object.assign(L, { AwesomeMarkers: { Icon: L.Icon.Default, icon: () => new L.Icon.Default() } });
}
