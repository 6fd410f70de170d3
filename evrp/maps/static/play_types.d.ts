// What Play's scripts get from evrp/maps/playback.py, and pass to each other.

/** What a vehicle is shown doing. */
type PlayActivity = "driving" | "waiting" | "unloading" | "reloading" | "night";
type PlayKeyframe = [
  minute: number,
  legsDriven: number,
  load: number,
  activity: Exclude<PlayActivity, "night"> | "home",
];

interface PlayTrack {
  vehicle: string;
  colour: Colour;
  mode: string;
  legs: FlatPositions[];
  keyframes: PlayKeyframe[];
}

interface Playback {
  start: number;
  end: number;
  clock: number | null;
  nights: [dusk: number, dawn: number][];
  symbols: Record<string, string>;
  tracks: PlayTrack[];
  places: [id: string, visits: [minute: number, share: number][][]][];
  figures: [minute: number, text: string][][];
}

interface PlayLayer extends LayerBase {
  kind: "play";
  playback: Playback;
  checksum: number;
}

interface LayerKinds {
  play: PlayLayer;
}

/** A vehicle at one minute. Its positions are projected. */
interface PlayVehicle {
  track: PlayTrack;
  symbol: string;
  activity: PlayActivity;
  load: number;
  at: [x: number, y: number];
  /** The sites at the ends of its leg. */
  from: [x: number, y: number];
  to: [x: number, y: number];
}

interface PlayMoment {
  minute: number;
  isNight: boolean;
  /** From 0 by day to 1, rising after dusk and falling before dawn. */
  darkness: number;
  /** Those that have set off and are not yet home for good. */
  vehicles: PlayVehicle[];
  /** The share of need met, by point id. */
  fills: Map<string, number>;
  figures: string[];
}

interface PlaySpot {
  x: number;
  y: number;
  radius: number;
}

/** The map that a moment is drawn on, in pixels. */
interface PlayStage {
  dots: (PlaySpot & { id: string; colour: Colour; isFaded?: boolean })[];
  centers: PlaySpot[];
  /** The vehicle that is picked out, if any. */
  picked?: string;
  /** From a projected position. */
  pixel(x: number, y: number): [x: number, y: number];
}

/** From evrp/files/exporting/playback.py. */
interface ReportPlayData {
  playback: Playback;
  dots: [id: string, x: number, y: number, colour: Colour][];
  centers: [x: number, y: number][];
}
