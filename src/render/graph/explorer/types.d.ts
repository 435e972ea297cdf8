/** Left, top, width and height. */
export type Place = [number, number, number, number];

export interface Box {
  at: Place;
  text: string;
  look: string;
  /** The redexes in the text. */
  marks?: [number, number][];
  caption?: string;
  /** In the nearby scene, the state that it shows. */
  state?: number;
}

export interface Edge {
  /** The boxes that it leaves and enters. */
  ends: [number, number];
  text: string;
  /** Where the text goes. */
  at: Place;
  /** x and y in turn, from the upper box to the lower. */
  points: number[];
  /** The edge that this one goes on along, and from which of its points. */
  joins?: [number, number];
  /** Whether it points to its first point. */
  climbs?: boolean;
}

export interface Scene {
  width: number;
  height: number;
  boxes: Box[];
  edges: Edge[];
  /** The box of each state, where that is not the box of the same number. */
  home?: number[];
}

export interface Data {
  summary: [string, string][];
  /** The distinct lines of all terms. */
  lines: string[];
  rules: string[];
  states: { lines: number[]; kind: string; answer?: string }[];
  /** Source, target, rule, the redex's range in the source's text, and the contractum's in the target's. */
  steps: [number, number, number, number, number, number, number][];
  all: Scene;
  folded: Scene;
  views: { name: string; pictures: [string, Scene | null][]; of: (number | null)[] }[];
  opens: Mode;
}

export type Mode = "all" | "folded" | "nearby";

/** A scene's point (x, y) is shown at the canvas's centre. */
export interface Camera {
  x: number;
  y: number;
  scale: number;
}

/** What stands out in a scene, by the numbers of its boxes and edges. */
export interface Emphasis {
  selected?: number;
  chosen?: number;
  found: Set<number>;
  pathBoxes: Set<number>;
  pathEdges: Set<number>;
}

/** What the user is looking at, by the numbers of states and steps. */
export interface Focus {
  state?: number;
  /** The step that the down arrow takes. */
  chosen?: number;
  /** The steps taken, for the up arrow to undo. */
  walked: number[];
  answer?: string;
  path: number[];
  found: number[];
}

export interface Actions {
  select(state: number): void;
  take(step: number): void;
  choose(step: number): void;
  showPath(answer: string): void;
}
