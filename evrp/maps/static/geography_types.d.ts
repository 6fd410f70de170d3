// What geography.js gets from ui/map/geography.py and geography/tiles.py.

type OutlineKind = "land" | "lakes" | "islands" | "rivers" | "borders";
type PixelBox = [left: number, top: number, right: number, bottom: number];

/** Square tiles of `degrees`, used from the map's `zoom` on. */
interface TileGrid {
  name: string;
  degrees: number;
  zoom: number;
}

interface GeographySource {
  /** The folder of the tiles. */
  url: string;
  outlines: TileGrid[];
  towns: TileGrid[];
  /** The address of one more tile, with the lakes and villages of the scenario's roads. */
  local: string | null;
  unitsPerDegree: number;
  colours: Record<"sea" | "land" | "coast" | "river" | "border" | "town", Colour>;
  closeKmPerPixel: number;
  closeOpacity: number;
  credit: string;
}

/** `steps` lead from (0, 0) to each position in turn, as [east, north, ...] in `unitsPerDegree`. */
interface PackedTile extends Partial<Record<OutlineKind, { steps: number[]; sizes: number[] }>> {
  towns?: { steps: number[]; names: string[]; people: number[] };
}

/** In pixels at zoom 0. */
interface MapTown {
  name: string;
  people: number;
  x: number;
  y: number;
}

interface GeographyTile extends Record<OutlineKind, ProjectedLine[]> {
  towns: MapTown[];
}

/** A square of a grid. Its `west` runs on past 180 degrees, as the view does. */
interface GridCell {
  west: number;
  south: number;
  degrees: number;
}

interface MapSettings {
  geography: GeographySource | null;
}
