// A plan at any minute, between the keyframes of playback.py. The report uses this too.
"use strict";

const MINUTES_A_DAY = 24 * 60;
const TWILIGHT_SHARE = 0.2; // of a night, at each end, so that the map never flashes

/**
 * The index of the last row that begins at or before a value, or 0.
 * @param {[number, ...unknown[]][]} rows in order of their first column
 * @param {number} value
 */
function rowAt(rows, value) {
  let [low, high] = [0, rows.length];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rows[middle][0] <= value) low = middle;
    else high = middle;
  }
  return low;
}

/**
 * A column's figure where the first column has this value. It is level beyond both ends.
 * @param {[number, ...unknown[]][]} rows
 * @param {number} value
 * @param {number} column
 */
function interpolate(rows, value, column) {
  const index = rowAt(rows, value);
  const [before, after] = /** @type {number[][]} */ ([rows[index], rows[index + 1]]);
  if (!after || value <= before[0]) return before[column];
  const share = (value - before[0]) / (after[0] - before[0]);
  return before[column] + share * (after[column] - before[column]);
}

/** @param {ArrayLike<number>} xy */
function measuredLine(xy) {
  /** @type {[along: number, x: number, y: number][]} */
  const line = [[0, xy[0], xy[1]]];
  for (let i = 2, along = 0; i < xy.length; i += 2) {
    along += Math.hypot(xy[i] - xy[i - 2], xy[i + 1] - xy[i - 1]);
    line.push([along, xy[i], xy[i + 1]]);
  }
  return line;
}

class PlayTimeline {
  /** @param {Playback} playback @param {(leg: FlatPositions) => ArrayLike<number>} project */
  constructor(playback, project) {
    this.playback = playback;
    this.project = project;
    /** @type {Map<FlatPositions, ReturnType<typeof measuredLine>>} the legs driven so far */
    this.lines = new Map();
  }

  /** @param {number} minute @returns {PlayMoment} */
  at(minute) {
    const { tracks, places, figures } = this.playback;
    const night = this.nightAt(minute);
    const [dusk, dawn] = night ?? [minute, Infinity];
    return {
      minute,
      isNight: Boolean(night),
      darkness: Math.min(Math.min(minute - dusk, dawn - minute) / (dawn - dusk) / TWILIGHT_SHARE, 1),
      vehicles: tracks.flatMap((track) => this.vehicleAt(track, minute, Boolean(night)) ?? []),
      fills: new Map(
        places.map(([id, visits]) => [
          id,
          visits.reduce((sum, visit) => sum + interpolate(visit, minute, 1), 0),
        ]),
      ),
      figures: figures.map((texts) => texts[rowAt(texts, minute)][1]),
    };
  }

  /** @param {number} minute */
  nightAt(minute) {
    return this.playback.nights.find(([dusk, dawn]) => dusk <= minute && minute < dawn);
  }

  /**
   * @param {PlayTrack} track
   * @param {number} minute
   * @param {boolean} isNight
   * @returns {PlayVehicle | null}
   */
  vehicleAt(track, minute, isNight) {
    const { keyframes, legs } = track;
    const activity = keyframes[rowAt(keyframes, minute)][3];
    if (minute < keyframes[0][0] || activity === "home") return null;
    const driven = interpolate(keyframes, minute, 1);
    const leg = Math.max(Math.ceil(driven) - 1, 0); // at a stop, the one that it came by
    const line = this.lines.get(legs[leg]) ?? measuredLine(this.project(legs[leg]));
    this.lines.set(legs[leg], line);
    const [first, last] = [line[0], line[line.length - 1]];
    const along = (driven - leg) * last[0];
    return {
      track,
      symbol: this.playback.symbols[track.mode],
      activity: isNight ? "night" : activity,
      load: interpolate(keyframes, minute, 2),
      at: [interpolate(line, along, 1), interpolate(line, along, 2)],
      from: [first[1], first[2]],
      to: [last[1], last[2]],
    };
  }

  /**
   * As `wording.moment` writes it, but always with the decimal, so that the text keeps its width.
   * @param {number} minute
   */
  clockAt(minute) {
    const { clock } = this.playback;
    if (clock === null) {
      const tenths = { minimumFractionDigits: 1, maximumFractionDigits: 1 };
      return `${minute.toLocaleString("en", tenths)} min`;
    }
    const total = Math.round(clock + minute);
    const day = Math.floor(total / MINUTES_A_DAY);
    const parts = [Math.floor(total / 60) % 24, total % 60];
    const time = parts.map((part) => String(part).padStart(2, "0")).join(":");
    return day ? `${time} day ${day + 1}` : time;
  }
}
