interface MapMove extends LayerBase {
  kind: "move";
  serial: number;
  corners: Position[] | null;
}

interface LayerKinds {
  move: MapMove;
}
