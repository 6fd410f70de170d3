// What the scripts exchange with Python (layers.py, view.py, events.py) and with each other.
// Only the type checker reads this file.

type Pen = CanvasRenderingContext2D;
/** [x, y] in km, or [longitude, latitude]. */
type Position = [east: number, north: number];
/** Positions as [east, north, east, north, ...]. */
type FlatPositions = number[];
/** Pixels of the view as [x, y, x, y, ...]. */
type Pixels = number[];
/** "#RRGGBB" */
type Colour = string;

type DotShape =
  "circle" | "square" | "hollow" | "diamond" | "ring" | "halo" | "cross" | "barrier" | "none";
type SymbolName = DotShape | "line" | "dashes" | "area" | "curve";
type DrawSymbol = (pen: Pen, x: number, y: number, radius: number, colour: Colour) => void;
type Slice = [colour: Colour, share: number];
/** A kind of vehicle. Its symbol is an SVG path within 10 units of (0, 0). */
type ModeStyle = [label: string, dashes: number[], symbol: string];
type LayerCode =
  | "centers"
  | "unused_centers"
  | "points"
  | "territories"
  | "stop_order"
  | "boundary_points"
  | "closed"
  | "slow";

interface LayerBase {
  name: string;
  code?: LayerCode | null;
  shown?: boolean;
  /** The number of features. Added by Scene. */
  count: number;
}

interface FeatureFields extends LayerBase {
  colour: Colour | Colour[];
  ids: string[];
  tips: string[];
  groups: string[][];
  keys: [label: string, colour: Colour, shape: SymbolName][];
}

interface DotLayer extends FeatureFields {
  kind: "dots";
  positions: FlatPositions;
  shape: DotShape;
  radius: number;
  labels: string[];
  badges: string[];
  slices: Slice[][];
  draggable: boolean;
  /** `positions` in pixels at zoom 0. Added by Scene. */
  xy: Float64Array;
}

interface PathFields extends FeatureFields {
  opacity: number;
  dashed: boolean;
  /** For each feature, its line or its rings. Added by Scene. */
  shapes: ProjectedLine[][];
}

interface LineLayer extends PathFields {
  kind: "lines";
  paths: FlatPositions[];
  width: number;
  arrows: boolean;
  style: ModeStyle | null;
}

interface AreaLayer extends PathFields {
  kind: "areas";
  polygons: FlatPositions[][];
}

interface ColourScale extends LayerBase {
  kind: "scale";
  low: string;
  high: string;
  colours: Colour[];
}

/** The legend's entry for something that Backdrop draws. */
interface BackdropLayer extends LayerBase {
  kind: "base";
  shape: SymbolName;
  colour: Colour;
}

/** By `kind`. An add-on adds its own in NAME_types.d.ts: NAME.d.ts would hide NAME.js from tsc. */
interface LayerKinds {
  dots: DotLayer;
  lines: LineLayer;
  areas: AreaLayer;
  scale: ColourScale;
  base: BackdropLayer;
}

type MapLayer = LayerKinds[keyof LayerKinds];

/** A feature with a script of its own, listed in ADD_ONS. */
interface AddOn {
  /** For each new scene, before it is painted. */
  show?(layers: MapLayer[], settings: MapSettings): void;
  /** After the layers have been painted. */
  paint?(view: Viewport): void;
}

/** A line in pixels at zoom 0, with its bounding box. */
interface ProjectedLine {
  xy: Float64Array;
  left: number;
  right: number;
  top: number;
  bottom: number;
}

/** Feature `index` of `layer`, as placed in the view. */
interface Placed<Layer> {
  layer: Layer;
  index: number;
  colour: Colour;
}

interface PlacedPath<Layer> extends Placed<Layer> {
  paths: Pixels[];
}

interface PlacedDot extends Placed<DotLayer> {
  x: number;
  y: number;
  /** How far it was moved aside from other dots at its position. */
  dx: number;
  dy: number;
  radius: number;
}

type Feature = PlacedDot | PlacedPath<LineLayer> | PlacedPath<AreaLayer>;

/** What the map is fitted to. */
interface Extent {
  view: string;
  count: number;
  corners: Position[] | null;
}

interface RoadSource {
  url: string | null;
  credit: string;
  invented: boolean;
}

interface PointerSettings {
  session: string;
  clickable: boolean;
  drawing: boolean;
  hint: string;
}

interface MapSettings extends PointerSettings {
  key: string;
  height: number | null;
  legend: boolean;
  reveal: string | null;
  extent: Extent;
  roads: RoadSource | null;
}

/** What sessionStorage keeps of a map while another page is open. */
interface SavedView {
  extent?: Extent;
  centre?: L.LatLngLiteral;
  zoom?: number;
  switches?: [name: string, shown: boolean][];
}

interface EventDetails {
  id?: string;
  layer?: LayerCode | null;
  ring?: Position[];
}

interface MapEvent extends EventDetails {
  serial: number;
  kind: "click" | "drag" | "area";
  position: Position;
  kmPerPixel: number;
}

interface Window {
  evrpMap: MapController;
  /** Provided by streamlit-folium inside its frame. */
  Streamlit: {
    setComponentReady(): void;
    setComponentValue(value: { session: string; frame: string; events: MapEvent[] }): void;
  };
}
