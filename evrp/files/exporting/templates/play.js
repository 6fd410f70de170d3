// Play in the report: a canvas over the overview's SVG map.
"use strict";

function playInReport() {
  const holder = /** @type {HTMLElement} */ (document.getElementById("play-holder"));
  const map = /** @type {SVGSVGElement} */ (holder.previousElementSibling);
  /** @type {ReportPlayData} */
  const data = JSON.parse(document.getElementById("play-data")?.textContent ?? "");
  const timeline = new PlayTimeline(data.playback, (pixels) => pixels);
  const canvas = playElement("canvas", "", holder);
  const radius = data.dots.length < 100 ? 6.5 : data.dots.length < 400 ? 4.5 : 3;
  const dots = data.dots.map(([id, x, y, colour]) => ({ id, x, y, radius, colour }));
  /** @type {PlayStage} */
  const stage = {
    dots,
    centers: data.centers.map(([x, y]) => ({ x, y, radius: 8 })),
    pixel: (x, y) => [x, y],
  };
  const control = new PlayControl(holder, (moment) => {
    canvas.hidden = !moment;
    if (!moment) return;
    const [width, height] = [map.clientWidth, map.clientHeight];
    const pen = clearCanvas(canvas, width, height);
    Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
    canvas.style.background = nightShade(moment);
    pen.scale(width / map.viewBox.baseVal.width, width / map.viewBox.baseVal.width);
    for (const { x, y, colour } of dots) SYMBOLS.circle(pen, x, y, radius, colour);
    drawMoment(pen, moment, stage);
  });
  control.load(timeline);
  window.addEventListener("resize", () => control.draw());
}

playInReport();
