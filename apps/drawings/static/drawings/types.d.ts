/** Shares of the displayed sheet from its top left, unless a name says pixels. */
export type Point = [number, number];

export interface Box {
  left: number;
  top: number;
  right: number;
  bottom: number;
}

/** Where the sheet lies on the stage, in CSS pixels. */
export interface Frame {
  left: number;
  top: number;
  width: number;
  height: number;
}

export interface Place {
  id: string;
  tag: string;
  key: string;
  x: number;
  y: number;
  width: number;
  height: number;
  origin?: string;
  item: string | null;
  /** The nodes whose marks cover it. */
  marked: string[];
  in_no_node: boolean;
  /** P-101A/B is two tags in one place. This counts those before it. */
  slot?: number;
}

export interface Item {
  tag: string;
  description: string;
  node: string | null;
  node_name: string;
}

export interface Node {
  id: string;
  name: string;
  colour: string;
}

export interface Outline {
  shape: "stroke" | "area";
  points: Point[];
  width_pt: number;
}

export interface Mark extends Outline {
  id: string;
  node: string;
  confirmed: boolean;
}

export interface ListedSheet {
  id: string;
  label: string;
  title?: string;
  nodes?: string[];
}

/** What `drawing-sheets/{id}/contents/` gives. */
export interface Contents {
  id: string;
  label: string;
  sequence: number;
  width_pt: number;
  height_pt: number;
  width_px: number;
  height_px: number;
  problem: string;
  siblings: ListedSheet[];
  /** Null until the sheet has been filed. */
  revision_url: string | null;
  newer: { label: string; url: string } | null;
  tiles: { url: string; size: number; ready: boolean };
  nodes: Node[];
  other_nodes: { id: string; name: string }[];
  items: Record<string, Item>;
  tags: Place[];
  rows: object[];
}

export interface Shade {
  letter: string;
  label: string;
  colour: string;
}

export interface Shading {
  legend: Shade[];
  note: string;
  of(place: Place): Shade | undefined;
}

export interface Settings {
  plant: string;
  study: string | null;
  read_only: boolean;
  overlays: { name: string; label: string }[];
  highlighters: Record<string, string>;
  most_points: number;
  urls: Record<"library" | "styles" | "sheets" | "sheet" | "item" | "drawings", string>;
}

/** What is to be lit and brought into view. */
export interface Sought {
  items?: string[];
  /** Those of the items that matter most: the ones in the cursor's own cell. */
  first?: string[];
  /** Tags that are no item's, as the sheet spells them. */
  tags?: string[];
  places?: string[];
  node?: string;
}

/** The worksheet that a viewer sits beside, or follows from a second window. */
export interface Partner {
  pick(tag: string): void;
  /** Told of each sheet's tags that are no item's, so that it can look for them in the row. */
  learn(tags: string[]): void;
  /** Takes the keyboard back. A partner that has this keeps it while the drawing is clicked. */
  focus?(): void;
}
