// Types of the sizes, the labels and the picking of a vehicle. They merge into types.d.ts.

type Box = [left: number, top: number, right: number, bottom: number];
type Circle = { x: number; y: number; radius: number };

interface FeatureFields {
  vehicles: string[][];
}

interface DotLayer {
  sizes: number[];
  size_key: [title: string, samples: [label: string, size: number][]] | null;
}

interface PickLayer extends LayerBase {
  kind: "pick";
  captions: Record<string, string>;
  picked: string;
}

interface LayerKinds {
  pick: PickLayer;
}

interface EventDetails {
  vehicle?: string;
}
