/** Where a modal network's objects lie on the screen: plates in a grid, strings and bars in lanes. */

import { type NetworkObject, type Point, isFlat } from '../documents';
import { clamp, least, parsePitch } from '../ui/numbers';
import type { Spot } from '../ui/picture';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** A string or bar runs along the middle of its box, whose height is the lane that a finger may hit. */
export interface Frame extends Box {
  object: NetworkObject;
  /** It runs from top to bottom instead. */
  upright?: boolean;
}

const WIDEST_LANE = 104;
/** More strings and bars than this stand upright in rows, like a marimba's. */
const MOST_LANES = 12;
/** Where each semitone lies on a keyboard, in naturals from C. */
const KEYS = [0, 0.5, 1, 1.5, 2, 3, 3.5, 4, 4.5, 5, 5.5, 6];
/** Room for the name beside a lane, and above a plate. */
const NAME_WIDTH = 58;
const NAME_HEIGHT = 30;
const GAP = 22;

function aspectOf({ aspect, length, width }: NetworkObject): number {
  const given = Number(aspect ?? (length && width ? length / width : 1));
  return given > 0 ? clamp(given, 0.3, 3.5) : 1;
}

function roughPitch({ pitch, gamma }: NetworkObject): number {
  return pitch === undefined ? (gamma ?? NaN) / 2 : parsePitch(pitch);
}

function layPlates(objects: NetworkObject[], area: Box): Frame[] {
  const grid = (columns: number): Frame[] => {
    const rows = Math.ceil(objects.length / columns);
    const room = { width: area.width / columns - GAP, height: area.height / rows - NAME_HEIGHT - GAP / 2 };
    return objects.map((object, index) => {
      const width = Math.max(4, Math.min(room.width, room.height * aspectOf(object)));
      const height = width / aspectOf(object);
      const x = area.x + (((index % columns) + 0.5) * area.width) / columns - width / 2;
      const middle = area.y + ((Math.floor(index / columns) + 0.5) * area.height) / rows;
      return { object, x, y: middle - height / 2 + NAME_HEIGHT / 3, width, height };
    });
  };
  const size = (frames: Frame[]) => frames.reduce((sum, frame) => sum + frame.width * frame.height, 0);
  const grids = objects.map((_, index) => grid(index + 1));
  return least(grids, (frames) => -size(frames)) ?? [];
}

/** Higher is shorter, as on a harp, but never too short to play. */
function lengthsOf(objects: NetworkObject[]): number[] {
  const lowest = Math.min(...objects.map(roughPitch).filter((pitch) => pitch > 0));
  return objects.map((object) => clamp((lowest / roughPitch(object)) ** 0.22 || 1, 0.55, 1));
}

/** Each object's column: as on a keyboard if they are tuned like one, and else one after another. */
function columnsOf(objects: NetworkObject[]): number[] {
  const notes = objects.map((object) => Math.round(9 + 12 * Math.log2(roughPitch(object) / 440)));
  const first = 12 * Math.floor(Math.min(...notes) / 12);
  const chromatic = new Set(notes).size === notes.length && Math.max(...notes) - first < 1.5 * notes.length;
  return notes.map((note, index) =>
    chromatic ? 7 * Math.floor((note - first) / 12) + KEYS[(note - first) % 12] : index,
  );
}

function layKeys(objects: NetworkObject[], area: Box): Frame[] {
  const [columns, lengths] = [columnsOf(objects), lengthsOf(objects)];
  const last = Math.max(...columns);
  const tiers = columns.some((column) => column % 1) ? 2 : 1;
  // Rows hold whole octaves, and the closing C of the last one.
  const perRow = 7 * Math.max(1, Math.floor((area.width / 38 - 1) / 7));
  const rows = Math.max(1, Math.ceil(last / perRow));
  const width = area.width / (Math.min(last, perRow) + 1);
  const tier = Math.min(area.height / rows / tiers, 7 * width);
  const top = area.y + (area.height - tier * tiers * rows) / 2;
  return objects.map((object, index) => {
    const row = Math.min(rows - 1, Math.floor(columns[index] / perRow));
    const sharp = columns[index] % 1 !== 0;
    const height = Math.max(4, (tier - GAP / 2) * (rows > 1 ? 1 : lengths[index]));
    const start = top + tier * (tiers * (row + 1) - 1);
    const x = area.x + width * (columns[index] - row * perRow);
    return { object, upright: true, x, y: sharp ? start - height - 3 : start + 3, width, height };
  });
}

function layLanes(objects: NetworkObject[], area: Box): Frame[] {
  if (objects.length > MOST_LANES) return layKeys(objects, area);
  const height = Math.min(WIDEST_LANE, area.height / objects.length);
  const top = area.y + (area.height - height * objects.length) / 2;
  const lengths = lengthsOf(objects);
  return objects.map((object, index) => {
    const width = Math.max(4, lengths[index] * (area.width - NAME_WIDTH - GAP / 2));
    return { object, x: area.x + area.width - NAME_WIDTH - width, y: top + index * height, width, height };
  });
}

export class Layout {
  /** In the order of the objects. */
  readonly frames: Frame[];

  constructor(objects: NetworkObject[], width: number, height: number) {
    const plates = objects.filter(isFlat);
    const lanes = objects.filter((object) => !isFlat(object));
    const margin = Math.min(24, width / 50);
    const all = { x: margin, y: margin, width: width - 2 * margin, height: height - 2 * margin };
    const share = lanes.length === 0 ? 1 : plates.length === 0 ? 0 : lanes.length > 2 ? 0.42 : 0.52;
    const [across, down] = [share * all.width, share * all.height];
    const [first, second] =
      width > Math.max(480, 1.15 * height)
        ? [{ width: across }, { x: all.x + across, width: all.width - across }]
        : [{ height: down }, { y: all.y + down, height: all.height - down }];
    this.frames = [
      ...layPlates(plates, { ...all, ...first }),
      ...layLanes(lanes, { ...all, ...second }),
    ].sort((a, b) => objects.indexOf(a.object) - objects.indexOf(b.object));
  }

  frameOf(name: string): Frame | undefined {
    return this.frames.find((frame) => frame.object.name === name);
  }

  locate({ object, at }: Point): Spot | undefined {
    const frame = this.frameOf(object);
    if (!frame) return undefined;
    const [along = 0.5, across = 0.5] = isFlat(frame.object) ? at : at.slice(0, 1);
    const [u, v] = frame.upright ? [across, along] : [along, across];
    return { x: frame.x + u * frame.width, y: frame.y + v * frame.height };
  }

  /** The object nearest to a spot, if it is within `reach` pixels. */
  nearest({ x, y }: Spot, reach = Infinity): Frame | undefined {
    const distance = (frame: Frame) =>
      Math.hypot(x - clamp(x, frame.x, frame.x + frame.width), y - clamp(y, frame.y, frame.y + frame.height));
    const frame = least(this.frames, distance);
    return frame && distance(frame) <= reach ? frame : undefined;
  }
}

/** The point of an object that is nearest to a spot. */
export function pointOn(frame: Frame, spot: Spot): Point {
  const along = (offset: number, length: number) => Number(clamp(offset / length).toFixed(3));
  const at = [along(spot.x - frame.x, frame.width), along(spot.y - frame.y, frame.height)];
  return { object: frame.object.name, at: isFlat(frame.object) ? at : [at[frame.upright ? 1 : 0]] };
}

/** Where an object's name goes. */
export function nameSpot({ object, upright, x, y, width, height }: Frame): Spot {
  if (upright) return { x: x + width / 2, y: y + height - 16 };
  if (isFlat(object)) return { x: x + width / 2, y: y - NAME_HEIGHT / 2 - 2 };
  return { x: x + width + NAME_WIDTH / 2 + 6, y: y + height / 2 };
}
