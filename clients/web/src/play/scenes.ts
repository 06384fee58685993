/** What moves behind a field's puck. */

import { toFader } from '../tutti';
import { clamp, loudness } from '../ui/numbers';
import { INK, type Pen, type Spot, faded, line, stroke } from '../ui/picture';
import type { Voice } from './voice';

export interface View {
  width: number;
  height: number;
  /** The puck. */
  spot: Spot;
  /** From two faders' positions. */
  toSpot(across: number, up: number): Spot;
}

export interface Scene {
  /** The voice's peak level. */
  level: number;
  /** Returns true while it moves. */
  paint(pen: Pen, view: View, elapsed: number): boolean;
}

interface Grain {
  age: number;
  up: number;
  seconds: number;
  strength: number;
  pan: number;
}

const CLOUD_SECONDS = 3;
const MOST_GRAINS_A_SECOND = 160;

/** Grains drawn by the voice's own settings as they drift by: height is pitch, and colour is pan. */
export class Cloud implements Scene {
  level = 0;
  private grains: Grain[] = [];
  private untilNext = 0;

  constructor(private readonly voice: Voice) {}

  paint(pen: Pen, view: View, elapsed: number): boolean {
    for (const grain of this.grains) grain.age += elapsed;
    this.grains = this.grains.filter((grain) => grain.age < CLOUD_SECONDS);
    const sounding = loudness(this.level) > 0;
    if (sounding) this.sow(elapsed);

    const speed = view.width / CLOUD_SECONDS;
    for (const { age, up, seconds, strength, pan } of this.grains) {
      const length = clamp(seconds * speed, 3, view.width / 3);
      const light = (0.25 + 0.6 * strength) * (1 - (age / CLOUD_SECONDS) ** 2);
      pen.beginPath();
      pen.ellipse(
        view.width - age * speed,
        view.toSpot(0, up).y,
        length / 2,
        1 + 3 * strength,
        0,
        0,
        2 * Math.PI,
      );
      pen.fillStyle = `hsl(${pan < 0 ? 36 : 173} ${30 + 60 * Math.abs(pan)}% 70% / ${light})`;
      pen.fill();
    }
    return sounding || this.grains.length > 0;
  }

  private sow(elapsed: number): void {
    const value = (name: string) => this.voice.number(name);
    const spread = (name: string) => value(`${name}-spread`) * (2 * Math.random() - 1);
    const pitches = this.voice.entry('frequency')?.ranges[0];
    const gap = 1 / clamp(value('density'), 0.1, MOST_GRAINS_A_SECOND);
    this.untilNext = Math.min(this.untilNext, 2 * gap) - elapsed;
    for (; pitches && this.untilNext < 0; this.untilNext += gap * (1 + 0.95 * spread('density'))) {
      this.grains.push({
        age: -this.untilNext,
        up: toFader(pitches, value('frequency') * 2 ** (spread('frequency') / 12)),
        seconds: value('duration') * (1 + spread('duration')),
        strength: Math.sqrt(clamp(value('amplitude') * (1 - Math.abs(spread('amplitude'))))),
        pan: clamp(value('pan') + spread('pan'), -1, 1),
      });
    }
  }
}

const TRACE_POINTS = 240;
const TRACE_RATE = 40;

/** The voice's level over the last seconds, wound round the puck like the rings of a tree. */
export class Trace implements Scene {
  level = 0;
  private readonly history = new Array<number>(TRACE_POINTS).fill(0);
  private newest = 0;
  private owed = 0;
  private started = false;

  paint(pen: Pen, { width, height, spot }: View, elapsed: number): boolean {
    if (!this.started && this.level > 0) this.history.fill(loudness(this.level) ** 2);
    this.started ||= this.level > 0;
    for (this.owed += elapsed * TRACE_RATE; this.owed >= 1; this.owed--) {
      const before = this.history[this.newest];
      this.newest = (this.newest + 1) % TRACE_POINTS;
      this.history[this.newest] = before + 0.5 * (loudness(this.level) ** 2 - before);
    }
    const reach = 0.42 * Math.max(Math.min(width, height), 240);
    const rim = (index: number, scale: number): Spot => {
      const angle = (2 * Math.PI * index) / TRACE_POINTS;
      const radius = 22 + scale * reach * (0.15 + this.history[index]);
      return { x: spot.x + radius * Math.sin(angle), y: spot.y - radius * Math.cos(angle) };
    };
    for (const scale of [0.2, 0.4, 0.6, 0.8, 1]) {
      pen.beginPath();
      for (let index = 0; index < TRACE_POINTS; index++) pen.lineTo(rim(index, scale).x, rim(index, scale).y);
      pen.closePath();
      pen.fillStyle = faded(INK.brass, 0.03);
      pen.fill();
      stroke(pen, faded(INK.brass, 0.1 + 0.6 * scale ** 3), 1.25);
    }
    line(pen, [rim(this.newest, 0), rim(this.newest, 1)], faded(INK.text, 0.5));
    return loudness(this.level) > 0 || this.history.some((height) => height > 0.001);
  }
}
