/** The parts of the server's documents that the page reads. `proto/` defines them. */

export type Shape = 'string' | 'bar' | 'membrane' | 'plate';

export interface NetworkObject {
  name: string;
  shape: Shape;
  boundary?: string;
  material?: string;
  pitch?: string | number;
  gamma?: number;
  aspect?: number;
  length?: number;
  width?: number;
  decay?: { freq?: string | number; t60: number }[];
  [field: string]: unknown;
}

export interface Point {
  object: string;
  at: number[];
}

export interface Joint {
  from: Point;
  /** The ground if absent. */
  to?: Point;
  stiffness?: number;
}

export interface Port {
  name: string;
  points: Point[];
}

export interface Network {
  objects: NetworkObject[];
  joints?: Joint[];
  inputs?: Port[];
  pickups?: Port[];
  [field: string]: unknown;
}

export interface Instrument {
  version?: number;
  description?: string;
  library?: string;
  modal?: Network;
  mass?: { inputs?: { name: string; points?: string[] }[]; links?: { from: string; to: string }[] };
  patch?: { voices: { name: string; instrument: Instrument | string }[] };
  [kind: string]: unknown;
}

export interface Sketch {
  points: { name: string; x: number; y: number }[];
  links: { name?: string; from: number; to: number }[];
}

export interface ComplexRow {
  name: string;
  real: number[];
  imag: number[];
}

export interface ModeTable {
  freq: number[];
  t60: number[];
  inputs: ComplexRow[];
  pickups: ComplexRow[];
  warnings?: string[];
}

export interface ModeShape {
  objects: (ComplexRow & { columns: number; rows: number })[];
}

export interface Speaker {
  channel: number;
  azimuth: number;
  elevation: number;
  distance: number;
}

export interface Stage {
  voices?: { name: string; settings?: Record<string, unknown> }[];
}

export interface Listing {
  name: string;
  kind?: string;
}

export type Library = Record<'instruments' | 'stages' | 'mappings', Listing[]>;

export const isFlat = ({ shape }: NetworkObject) => shape === 'plate' || shape === 'membrane';

/** Whether tension holds it, as against stiffness. */
export const isTaut = ({ shape }: NetworkObject) => shape === 'string' || shape === 'membrane';

/** A letter an edge, with the default filled in. */
export const edgesOf = (object: NetworkObject) =>
  (object.boundary ?? '').toUpperCase().padEnd(isFlat(object) ? 4 : 2, 'S');
