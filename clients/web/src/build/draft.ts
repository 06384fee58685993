/** The network being built, with its history. */

import {
  type Instrument,
  type Joint,
  type Network,
  type NetworkObject,
  type Point,
  type Port,
  type Shape,
  isFlat,
} from '../documents';
import { Emitter } from '../tutti';

export const LISTS = ['objects', 'joints', 'inputs', 'pickups'] as const;
export type List = (typeof LISTS)[number];
export type Part = NetworkObject | Joint | Port;
export type FullNetwork = Network & Required<Pick<Network, List>>;

/** An error of the server's, and what in the draft it is about. */
export interface Fault {
  part?: Part;
  field?: string;
  text: string;
}

const MOST_UNDOS = 100;
/** New strings and bars climb a pentatonic scale, so that whatever is added sounds well with the rest. */
const PITCHES = ['A2', 'E3', 'A3', 'C4', 'D4', 'E4', 'G4', 'A4', 'C5', 'D5', 'E5', 'G5', 'A5'];

const blank = () => ({ version: 1, modal: { objects: [], maxFreq: 10000 } });

function unusedName(stem: string, network: FullNetwork): string {
  const taken = new Set([...network.objects, ...network.inputs, ...network.pickups].map(({ name }) => name));
  let number = 1;
  while (taken.has(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}

function newObject(shape: Shape, network: FullNetwork): NetworkObject {
  const earlier = network.objects.filter((object) => object.shape === shape).length;
  const pitch = (first: number) => PITCHES[(first + earlier) % PITCHES.length];
  const decay = (low: number, high: number) => [{ t60: low }, { freq: '4000', t60: high }];
  const tuning = {
    string: { pitch: pitch(0), inharmonicity: 0.0001, decay: decay(8, 1.5) },
    bar: { pitch: pitch(4), boundary: 'FF', decay: decay(3, 0.8) },
    plate: { pitch: String(90 + 35 * earlier), aspect: 1.2, mass: 4, decay: decay(5, 1) },
    membrane: { pitch: pitch(5), aspect: 1.1, decay: decay(1, 0.15) },
  };
  return { name: unusedName(shape, network), shape, ...tuning[shape] };
}

/** The `count`th of a run of places that never repeat, nor lie on a low mode's node. */
function scattered(object: NetworkObject, count: number): Point {
  const along = (step: number) => Number((0.14 + 0.72 * (((count + 1) * step) % 1)).toFixed(3));
  return { object: object.name, at: isFlat(object) ? [along(0.755), along(0.57)] : [along(0.618)] };
}

export function pointsOf(part: Part): Point[] {
  if ('shape' in part) return [];
  return 'points' in part ? part.points : part.to ? [part.from, part.to] : [part.from];
}

/** Throws unless `given` has all that the editor needs to draw it. The server judges the rest. */
function checked(given: unknown): Instrument & { modal: FullNetwork } {
  const modal = (given as Instrument | null)?.modal;
  if (!modal) throw new Error('Only a modal network can be edited here');
  const expect = (holds: boolean, where: string, what: string) => {
    if (!holds) throw new Error(`modal.${where} needs ${what}`);
  };
  const isPoint = (point?: Point) => typeof point?.object === 'string' && Array.isArray(point.at);
  for (const list of LISTS) expect(Array.isArray((modal[list] ??= [])), list, 'to be a list');
  const network = modal as FullNetwork;
  network.objects.forEach((object?: NetworkObject, index?: number) => {
    const texts = [object?.name, object?.shape, object?.boundary ?? ''];
    expect(
      texts.every((text) => typeof text === 'string'),
      `objects[${index}]`,
      'a name and a shape',
    );
  });
  network.joints.forEach((joint?: Joint, index?: number) => {
    expect(isPoint(joint?.from) && (!joint?.to || isPoint(joint.to)), `joints[${index}]`, 'its points');
  });
  for (const list of ['inputs', 'pickups'] as const) {
    network[list].forEach((port?: Port, index?: number) => {
      const whole =
        typeof port?.name === 'string' && Array.isArray(port.points) && port.points.every(isPoint);
      expect(whole, `${list}[${index}]`, 'a name and points');
    });
  }
  return given as Instrument & { modal: FullNetwork };
}

export class Draft {
  readonly changed = new Emitter();
  private document = checked(blank());
  /** Every state so far, as JSON. */
  private history = [this.text];
  private place = 0;

  /** A plate with two strings on it: the least that shows what a network is. */
  static starter(): Draft {
    const draft = new Draft();
    for (const shape of ['plate', 'string', 'string'] as const) draft.addObject(shape);
    draft.addPort('inputs');
    return Draft.from(draft.document);
  }

  static from(document: unknown): Draft {
    const draft = new Draft();
    draft.document = checked(document);
    draft.history = [draft.text];
    return draft;
  }

  get network(): FullNetwork {
    return this.document.modal;
  }

  get text(): string {
    return `${JSON.stringify(this.document, undefined, 2)}\n`;
  }

  /** Makes what has been changed in `network` one step of the history. */
  commit(): void {
    if (this.text === this.history[this.place]) return;
    this.history = [...this.history.slice(0, this.place + 1), this.text].slice(-MOST_UNDOS);
    this.place = this.history.length - 1;
    this.changed.emit();
  }

  /** Undoing is a step of -1, and redoing a step of 1. */
  canStep(by: number): boolean {
    return this.place + by in this.history;
  }

  step(by: number): void {
    if (!this.canStep(by)) return;
    this.place += by;
    this.document = checked(JSON.parse(this.history[this.place]));
    this.changed.emit();
  }

  /** Throws, and changes nothing, unless it is a modal network. */
  replace(document: unknown): void {
    this.document = checked(document);
    this.commit();
  }

  clear(): void {
    this.replace(blank());
  }

  /** A new object is joined to the first plate or given a pickup, so that it is heard from the start. */
  addObject(shape: Shape): NetworkObject {
    const { objects, joints, pickups } = this.network;
    const object = newObject(shape, this.network);
    const soundboard = objects.find(isFlat);
    objects.push(object);
    if (soundboard && shape === 'string') {
      joints.push({ from: { object: object.name, at: [0.04] }, to: scattered(soundboard, joints.length) });
    } else {
      if (pickups.length === 0) pickups.push({ name: unusedName('pickup', this.network), points: [] });
      pickups[0].points.push(scattered(object, objects.length + 6));
    }
    this.commit();
    return object;
  }

  /** Joins the last two objects, or the only one to the ground. */
  addJoint(): Joint {
    const { objects, joints } = this.network;
    const [from, to] = objects
      .slice(-2)
      .reverse()
      .map((object, end) => scattered(object, joints.length + end));
    joints.push(to ? { from, to } : { from });
    this.commit();
    return joints[joints.length - 1];
  }

  addPort(list: 'inputs' | 'pickups'): Port {
    const port = { name: unusedName(list.slice(0, -1), this.network), points: [] };
    this.network[list].push(port);
    this.addPoint(port);
    return port;
  }

  addPoint(port: Port): void {
    const { objects, inputs, pickups } = this.network;
    port.points.push(
      scattered(objects[objects.length - 1], [...inputs, ...pickups].flatMap(pointsOf).length),
    );
    this.commit();
  }

  rename(object: NetworkObject, name: string): void {
    // The points on two objects of one name could not be told apart again.
    if (this.network.objects.some((other) => other !== object && other.name === name)) {
      throw new Error(`There is already an object named ${name}`);
    }
    for (const point of this.parts().flatMap(pointsOf)) if (point.object === object.name) point.object = name;
    object.name = name;
    this.commit();
  }

  /** An object takes with it all that is attached to it. */
  remove(part: Part): void {
    const { network } = this;
    const stays = (point: Point) => !('shape' in part) || point.object !== part.name;
    network.objects = network.objects.filter((object) => object !== part);
    network.joints = network.joints.filter((joint) => joint !== part && pointsOf(joint).every(stays));
    for (const list of ['inputs', 'pickups'] as const) {
      for (const port of network[list]) port.points = port.points.filter(stays);
      network[list] = network[list].filter((port) => port !== part && port.points.length > 0);
    }
    this.commit();
  }

  parts(): Part[] {
    return LISTS.flatMap((list): Part[] => this.network[list]);
  }

  listOf(part: Part): List {
    return LISTS.find((list) => (this.network[list] as Part[]).includes(part)) ?? 'objects';
  }

  titleOf(part: Part): string {
    return 'from' in part && !('name' in part) ? `joint ${this.network.joints.indexOf(part) + 1}` : part.name;
  }

  /** Finds the part and the field that one of the server's errors names, as in `objects[2].pitch: …`. */
  blame(error: string): Fault {
    const match = /\b(objects|joints|inputs|pickups)\[(\d+)\]\.?(\w*)\S*: (.*)/s.exec(error);
    const part = match && this.network[match[1] as List][Number(match[2])];
    return part
      ? { part, field: match[3], text: `${match[3]}: ${match[4]}`.replace(/^: /, '') }
      : { text: error };
  }
}
