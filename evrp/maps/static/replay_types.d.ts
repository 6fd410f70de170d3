// What maps/convergence.py sends to the inset and to replay.js.

interface CurveChart extends LayerBase {
  kind: "chart";
  steps: number[];
  values: number[];
  caption: string;
  first: string;
  last: string;
  end: string;
  bound: number | null;
  bound_label: string;
  stage_one: boolean;
  note: string;
}

/** The best plan at one moment. The paper's first stage has no step and no value. */
interface ReplayFrame {
  step: number | null;
  value: number | null;
  text: string;
  /** Trip after trip: its center, then its stops. */
  sites: number[];
  ringed: number[];
}

interface ReplayLayer extends LayerBase {
  kind: "replay";
  positions: FlatPositions;
  centers: [label: string, colour: Colour][];
  palette: Colour[];
  sizes: number[];
  chooses_centers: boolean;
  open_routes: boolean;
  roads: Record<string, FlatPositions | undefined>;
  frames: ReplayFrame[];
  live: string | null;
}

interface LiveUpdate {
  scenario: string;
  chart: Partial<CurveChart>;
  frame: ReplayFrame;
}

interface LayerKinds {
  chart: CurveChart;
  replay: ReplayLayer;
}
