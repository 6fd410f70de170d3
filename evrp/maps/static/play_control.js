// The Play button, and the clock and slider that it opens. The report uses this too.
"use strict";

const PLAY_SECONDS = { least: 25, day: 8 }; // for all working hours, and for each day of a long plan
const NIGHT_SECONDS = 2;
const PLAY_SPEEDS = [0.25, 0.5, 1, 2, 4];
const KEY_MINUTES = [60, 30, 15, 10, 5, 2, 1, 0.5];
const LONGEST_FRAME_SECONDS = 0.25; // a hidden tab gets no frames, and must not jump on return
/** @type {Record<string, number | undefined>} */
const KEY_DIRECTIONS = { ArrowLeft: -1, ArrowDown: -1, ArrowRight: 1, ArrowUp: 1 };

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} className
 * @param {HTMLElement} parent
 * @param {object} [properties]
 */
function playElement(tag, className, parent, properties) {
  const made = parent.appendChild(document.createElement(tag));
  Object.assign(made, { className }, properties);
  return made;
}

/**
 * Leaves equal text alone, which saves a layout in most frames.
 * @param {HTMLElement} target
 * @param {string} text
 */
function updateText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

class PlayControl {
  /**
   * @param {HTMLElement} parent
   * @param {(moment: PlayMoment | null) => void} onMoment draws it; null brings the plan back
   */
  constructor(parent, onMoment) {
    this.onMoment = onMoment;
    /** @type {PlayTimeline | undefined} */
    this.timeline = undefined;
    /** @type {number | null} null at rest */
    this.minute = null;
    this.request = 0; // for the next frame; 0 unless playing
    const box = playElement("div", "play", parent, { role: "group", ariaLabel: "Play the plan" });
    this.box = box;
    this.button = playElement("button", "play-button", box, { onclick: () => this.toggle() });
    this.clock = playElement("b", "play-clock", box);
    this.slider = playElement("input", "play-slider", box, {
      type: "range",
      step: "any",
      ariaLabel: "Time",
      oninput: () => this.seek(this.slider.valueAsNumber),
    });
    this.slider.onkeydown = (event) => this.sliderKey(event);
    this.speed = playElement("select", "play-speed", box, { title: "Speed", ariaLabel: "Speed" });
    for (const each of PLAY_SPEEDS) this.speed.add(new Option(`${each}×`, `${each}`));
    this.speed.value = "1";
    playElement("button", "play-close", box, {
      textContent: "×",
      title: "Back to the whole plan",
      ariaLabel: "Back to the whole plan",
      onclick: () => this.close(),
    });
    const status = playElement("div", "play-status", box);
    this.figures = playElement("span", "play-figures", status);
    const activities = /** @type {PlayActivity[]} */ (Object.keys(PLAY_ACTIVITIES));
    this.counts = activities.map((activity) => {
      const entry = playElement("span", "play-count", status);
      if (PLAY_ACTIVITIES[activity].sign) {
        drawActivity(clearCanvas(playElement("canvas", "", entry), 14, 14), 7, 7, activity);
      }
      return { activity, entry, text: playElement("span", "", entry) };
    });
    box.onkeydown = (event) => {
      if (event.key === "Escape") this.close();
    };
    box.hidden = true;
  }

  /** @param {PlayTimeline | undefined} timeline */
  load(timeline) {
    this.timeline = timeline;
    this.box.hidden = !timeline;
    this.seek(null);
    if (!timeline) return;
    const { start, end, nights } = timeline.playback;
    Object.assign(this.slider, { min: start, max: end });
    const stops = nights.map((night) => {
      const [dusk, dawn] = night.map((minute) => `${(100 * (minute - start)) / (end - start)}%`);
      return `var(--day) ${dusk}, var(--night) ${dusk} ${dawn}, var(--day) ${dawn}`;
    });
    const track = ["var(--day) 0%", ...stops, "var(--day) 100%"];
    this.slider.style.setProperty("--track", `linear-gradient(to right, ${track})`);
    this.slider.title = nights.length ? "The dark parts are nights" : "";
    this.clock.style.minWidth = `${timeline.clockAt(end).length}ch`;
  }

  /**
   * Stops at a minute, or with null comes to rest.
   * @param {number | null} minute
   */
  seek(minute) {
    cancelAnimationFrame(this.request);
    this.request = 0;
    this.minute = minute;
    this.draw();
  }

  close() {
    this.seek(null);
    this.button.focus();
  }

  toggle() {
    if (this.request || !this.timeline) return this.seek(this.minute);
    const { timeline } = this;
    const { start, end, nights } = timeline.playback;
    const days = (end - start) / MINUTES_A_DAY;
    const seconds = Math.max(PLAY_SECONDS.least, PLAY_SECONDS.day * days);
    const working = nights.reduce((left, [dusk, dawn]) => left - (dawn - dusk), end - start);
    let minute = this.minute !== null && this.minute < end ? this.minute : start;
    let before = performance.now();
    /** @param {number} now in milliseconds */
    const frame = (now) => {
      const passed = Math.min(Math.max(now - before, 0) / 1000, LONGEST_FRAME_SECONDS);
      const night = timeline.nightAt(minute);
      const pace = night ? (night[1] - night[0]) / NIGHT_SECONDS : working / seconds;
      const limit = Math.min(night?.[1] ?? end, end); // haste ends at dawn
      before = now;
      this.minute = minute = Math.min(minute + passed * pace * Number(this.speed.value), limit);
      this.request = minute < end ? requestAnimationFrame(frame) : 0;
      this.draw();
    };
    frame(before);
  }

  /**
   * An arrow moves by a round number of minutes, about a hundredth of the plan.
   * @param {KeyboardEvent} event
   */
  sliderKey(event) {
    const direction = KEY_DIRECTIONS[event.key];
    if (!this.timeline || this.minute === null || !(direction || event.key === " ")) return;
    event.preventDefault();
    if (!direction) return this.toggle();
    const { start, end, clock } = this.timeline.playback;
    const least = clock === null ? 0.1 : 1; // what the clock can show
    const step = Math.max(KEY_MINUTES.find((each) => each <= (end - start) / 60) ?? 0, least);
    this.seek(Math.min(Math.max(step * (Math.round(this.minute / step) + direction), start), end));
  }

  draw() {
    const { timeline, minute } = this;
    updateText(this.button, this.request ? "Pause" : "Play");
    this.box.classList.toggle("playing", this.request > 0);
    this.box.classList.toggle("open", minute !== null);
    if (!timeline || minute === null) return this.onMoment(null);
    const moment = timeline.at(minute);
    const clock = timeline.clockAt(minute);
    updateText(this.clock, clock);
    this.slider.valueAsNumber = minute;
    this.slider.setAttribute("aria-valuetext", moment.isNight ? `${clock}, night` : clock);
    const figures = moment.figures.join(" · ");
    updateText(this.figures, figures);
    this.figures.title = figures; // many supplies do not fit
    for (const { activity, entry, text } of this.counts) {
      const count = moment.vehicles.filter((vehicle) => vehicle.activity === activity).length;
      entry.hidden = !count;
      updateText(text, `${count} ${PLAY_ACTIVITIES[activity].label}`);
    }
    this.onMoment(moment);
  }
}
