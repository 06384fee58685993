/** Strings, bars and plates, struck where they are touched. */

import { type Network, type Point, type Port, isFlat } from '../documents';
import { Layout, nameSpot, pointOn } from '../network/layout';
import { Ringing } from '../network/motion';
import { paintNetwork, riding } from '../network/paint';
import { h, trigger } from '../ui/dom';
import { type Drag, onDrag, place } from '../ui/gestures';
import { clamp, loudness, noteName } from '../ui/numbers';
import { INK, type Pen, Picture, type Spot, faded, ring } from '../ui/picture';
import { ripple } from './ripples';
import { type Touch, type Voice, velocityOf } from './voice';

/** Pixels by which a finger may miss an object. */
const REACH = 14;
/** The speed of a strum at full velocity, in pixels a millisecond. */
const HARD_STRUM = 1.5;
/** How long a strike may take to show in the voice's level. */
const LEVEL_LAG_MS = 500;

export class NetworkSurface {
  readonly element: HTMLElement;
  private readonly picture: Picture;
  private readonly ringing: Ringing;
  private readonly names: HTMLElement[];
  private layout = new Layout([], 0, 0);
  private lastStrike = 0;

  constructor(
    private readonly voice: Voice,
    private readonly network: Network,
  ) {
    const paint = (pen: Pen, elapsed: number) => this.paint(pen, elapsed);
    this.picture = new Picture(`The objects of ${voice.name}`, paint, voice.until, () => this.arrange());
    this.element = this.picture.element;
    this.ringing = new Ringing(network);
    this.names = network.objects.map(({ name }) => this.nameButton(name));
    this.element.append(...this.names);
    this.element.classList.add('playable');

    onDrag(this.element, (event) => this.land(event));
    voice.bindDigits(network.objects.map((object) => () => voice.strike(`${object.name}/strike`)));
    voice.touches.on((touch) => this.show(touch));
    voice.onLevel((level) => this.follow(loudness(level)));
    for (const { name } of network.pickups ?? []) voice.watch(`${name}/at`, () => this.picture.wake());
  }

  private nameButton(name: string): HTMLElement {
    const { voice } = this;
    const element = trigger('', () => voice.strike(`${name}/strike`), {
      class: 'name',
      'aria-label': `Strike ${name}`,
    });
    const note = h('small');
    const tune = () =>
      (note.textContent = noteName(voice.number(`${name}/pitch`) * voice.number('pitch', 1)));
    voice.watch(`${name}/pitch`, tune);
    voice.watch('pitch', tune);
    element.append(h('span', {}, name), note);
    return element;
  }

  private arrange(): void {
    this.layout = new Layout(this.network.objects, this.picture.width, this.picture.height);
    this.layout.frames.forEach((frame, index) => {
      this.names[index].classList.toggle('beside', !isFlat(frame.object));
      this.names[index].classList.toggle('key', frame.upright === true);
      this.names[index].classList.toggle('tight', frame.upright === true || frame.height < 34);
      place(this.names[index], nameSpot(frame));
    });
  }

  private strike({ object, at }: Point, velocity: number): void {
    // A held edge does not move, so a strike right on it would be silent.
    this.voice.strike(
      `${object}/strike`,
      velocity,
      at.map((x) => clamp(x, 0.02, 0.98)),
    );
  }

  /** A finger strikes where it lands, and then each object that it slides onto. */
  private land(down: PointerEvent): Drag {
    let before = { spot: this.picture.spot(down), time: down.timeStamp };
    let over = this.layout.nearest(before.spot, REACH);
    if (over) this.strike(pointOn(over, before.spot), velocityOf(down));
    return {
      move: (event) => {
        const spot = this.picture.spot(event);
        const [dx, dy] = [spot.x - before.spot.x, spot.y - before.spot.y];
        const distance = Math.hypot(dx, dy);
        const velocity = clamp(distance / Math.max(1, event.timeStamp - before.time) / HARD_STRUM, 0.25, 1);
        // A quick strum crosses several strings between two events.
        for (let left = distance; left > 0; left -= 4) {
          const step: Spot = { x: spot.x - (dx * left) / distance, y: spot.y - (dy * left) / distance };
          const frame = this.layout.nearest(step, 0);
          if (frame && frame !== over) this.strike(pointOn(frame, step), velocity);
          over = frame ?? over;
        }
        before = { spot, time: event.timeStamp };
      },
    };
  }

  /** A port's points as they lie now: the first at `at`, and the others at their distance from it. */
  private pointsOf({ name, points }: Port, given: number[] = []): Point[] {
    const entry = this.voice.entry(`${name}/at`);
    const now = given.length > 0 ? given : ((entry && this.voice.session.value(entry.address)) ?? []);
    const shift = (axis: number) => Number(now[axis] ?? NaN) - (entry?.ranges[axis]?.initial ?? NaN) || 0;
    return points.map(({ object, at }) => ({ object, at: at.map((x, axis) => clamp(x + shift(axis))) }));
  }

  private struckBy({ name, at }: Touch): Point[] {
    const { objects, inputs = [] } = this.network;
    const target = name === 'strike' ? (inputs[0] ?? objects[0]).name : name.replace(/\/strike$/, '');
    const isObject = objects.some((object) => object.name === target);
    const input = inputs.find((port) => port.name === target);
    if (input && !(isObject && at.length > 0)) return this.pointsOf(input, at);
    const usual = this.voice.entry(`${target}/strike`)?.ranges.slice(1) ?? [];
    const point = {
      object: isObject ? target : objects[0].name,
      at: usual.map((r, i) => at[i] ?? r.initial),
    };
    return usual.length > 0 ? [point] : [];
  }

  private show(touch: Touch): void {
    this.struckBy(touch).forEach((point, index) => {
      this.ringing.strike(point, touch.velocity);
      const spot = this.layout.locate(point);
      if (spot) ripple(this.element, spot, index === 0 ? touch.player : undefined);
    });
    this.lastStrike = performance.now();
    this.ringing.sounding = true;
    this.picture.wake();
  }

  /** Ties the picture to the sound: it stops when that does, and stirs when other voices play into it. */
  private follow(heard: number): void {
    if (performance.now() - this.lastStrike > LEVEL_LAG_MS) this.ringing.sounding = heard > 0;
    const lacking = 0.6 * heard ** 2 - this.ringing.size;
    if (lacking < 0.02) return;
    for (const point of this.struckBy({ name: 'strike', velocity: 1, at: [] }))
      this.ringing.strike(point, lacking);
    this.picture.wake();
  }

  private paint(pen: Pen, elapsed: number): boolean {
    const moving = this.ringing.advance(elapsed);
    paintNetwork(pen, this.layout, this.network.joints ?? [], this.ringing);
    for (const point of (this.network.pickups ?? []).flatMap((port) => this.pointsOf(port))) {
      const spot = riding(this.layout, point, this.ringing);
      if (spot && !this.layout.frameOf(point.object)?.upright)
        ring(pen, spot, 5, faded(INK.violet, 0.7), 1.5);
    }
    return moving;
  }
}
