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
  /** @type {Pen | undefined} for the map's present size */
  let pen;
  const { width, height } = map.viewBox.baseVal;
  const newPen = () => {
    const { clientWidth, clientHeight } = map;
    Object.assign(canvas.style, { width: `${clientWidth}px`, height: `${clientHeight}px` });
    const made = clearCanvas(canvas, clientWidth, clientHeight);
    made.scale(clientWidth / width, clientWidth / width);
    return made;
  };
  const control = new PlayControl(holder, (moment) => {
    canvas.hidden = !moment;
    if (!moment) return;
    pen ??= newPen();
    pen.clearRect(0, 0, width, height);
    canvas.style.background = nightShade(moment);
    for (const { id, x, y, colour } of dots) {
      if (moment.fills.get(id) === 0) continue; // an empty dot is drawn whole below
      stamp(pen, colour, x, y, radius + 1, (on) => SYMBOLS.circle(on, 0, 0, radius, colour));
    }
    drawMoment(pen, moment, stage);
  });
  control.load(timeline);
  window.addEventListener("resize", () => {
    pen = undefined;
    control.draw();
  });
}

playInReport();
