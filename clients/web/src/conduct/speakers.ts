/** The room from above, with the front at the top, and a handle for each source. */

import type { Speaker, Stage } from '../documents';
import type { Session } from '../session';
import { fill, h, panel, renewable } from '../ui/dom';
import { handle, place } from '../ui/gestures';
import { clamp, loudness } from '../ui/numbers';
import { INK, type Pen, Picture, type Spot, disc, faded, line, ring, write } from '../ui/picture';
import type { Roster } from './roster';

const RADIANS = Math.PI / 180;
/** The strip under the room where unplaced voices wait. */
const WINGS = 52;

interface Source {
  element: HTMLElement;
  /** Azimuth, elevation and distance. Undefined while it is unplaced. */
  aed?: number[];
}

function polar([x, y, z = 0]: number[]): number[] {
  return [Math.atan2(-x, y) / RADIANS, Math.atan2(z, Math.hypot(x, y)) / RADIANS, Math.hypot(x, y, z)];
}

class SpeakerMap {
  readonly picture: Picture;
  private readonly overlay = h('div');
  private speakers: Speaker[] = [];
  private sources: Source[] = [];
  private levels: number[] = [];

  constructor(
    private readonly session: Session,
    private readonly roster: Roster,
    until: AbortSignal,
  ) {
    this.picture = new Picture(
      'The speakers from above',
      (pen) => this.paint(pen),
      until,
      () => this.arrange(),
    );
    this.picture.element.append(this.overlay);
    const renew = renewable(until);
    roster.changed.on(() => {
      const shown = renew();
      session.attempt(this.load(shown), shown);
    });
    session.follow(
      '/server/levels',
      (levels) => {
        this.levels = levels.map(Number);
        this.picture.wake();
      },
      until,
    );
  }

  /** Under a dome, the way to the middle leads upward. On a flat rig it leads closer. */
  private get domed(): boolean {
    return this.speakers.some(({ elevation }) => elevation > 10);
  }

  private get room() {
    const { width, height } = this.picture;
    return { x: width / 2, y: (height - WINGS) / 2 + 6, radius: Math.min(width, height - WINGS) / 2 - 22 };
  }

  private async load(shown: AbortSignal): Promise<void> {
    const { http } = this.session;
    const [{ speakers }, stage] = await Promise.all([
      http.json<{ speakers: Speaker[] }>('/api/speakers'),
      http.json<Stage>('/api/stage'),
    ]);
    shown.throwIfAborted();
    this.speakers = speakers;
    this.sources = [...this.roster.voices.keys()].flatMap((voice) => {
      const placed = Object.keys(stage.voices?.find(({ name }) => name === voice)?.settings ?? {})
        .filter((setting) => /(^|\/)(aed|xyz)$/.test(setting))
        .map((setting) => `${voice}/${setting}`);
      const names = new Set([voice, ...placed.map((setting) => setting.slice(0, -'/aed'.length))]);
      return [...names].map((name) => this.source(name, placed, shown));
    });
    fill(this.overlay, ...this.sources.map(({ element }) => element));
    this.arrange();
  }

  /** `name` is a voice, or one output of a voice. */
  private source(name: string, placed: string[], until: AbortSignal): Source {
    const move = (spot: Spot) => {
      const { x, y, radius } = this.room;
      const [azimuth, , reach] = polar([(spot.x - x) / radius, (y - spot.y) / radius]);
      const [, elevation, distance] = source.aed ?? [0, 0, 1];
      const rest = this.domed ? [90 * (1 - clamp(reach)), distance] : [elevation, clamp(reach)];
      this.session.set(`/voice/${name}/aed`, azimuth, ...rest);
    };
    const source: Source = {
      element: handle(this.picture, { label: `Place ${name}`, class: 'source', text: name, move }),
    };
    for (const form of ['aed', 'xyz']) {
      const address = `/voice/${name}/${form}`;
      let last = placed.includes(`${name}/${form}`) ? undefined : this.session.value(address)?.join();
      this.session.watch(
        address,
        (args) => {
          // A value that is merely repeated, such as an unplaced voice's default, places nothing.
          if (args.join() === last) return;
          last = args.join();
          source.aed = form === 'aed' ? args.map(Number) : polar(args.map(Number));
          this.arrange();
        },
        until,
      );
    }
    return source;
  }

  private spotOf([azimuth, elevation, distance = 1]: number[]): Spot {
    const { x, y, radius } = this.room;
    const reach = radius * clamp(this.domed ? 1 - elevation / 90 : distance, 0, 1.05);
    return { x: x - reach * Math.sin(azimuth * RADIANS), y: y - reach * Math.cos(azimuth * RADIANS) };
  }

  private arrange(): void {
    const waiting = this.sources.filter(({ aed }) => !aed);
    const { width, height } = this.picture;
    for (const source of this.sources) {
      const wing = { x: (width * (waiting.indexOf(source) + 0.5)) / waiting.length, y: height - WINGS + 20 };
      source.element.style.setProperty('--room', source.aed ? null : `${width / waiting.length - 6}px`);
      source.element.classList.toggle('unplaced', !source.aed);
      place(source.element, source.aed ? this.spotOf(source.aed) : wing);
    }
    this.picture.wake();
  }

  private paint(pen: Pen): boolean {
    const { room } = this;
    if (room.radius <= 0) return false;
    for (const share of [1 / 3, 2 / 3, 1])
      ring(pen, room, share * room.radius, faded(INK.line, 0.4 + share / 2));
    line(
      pen,
      [
        [-5, 3],
        [0, -6],
        [5, 3],
      ].map(([x, y]) => ({ x: room.x + x, y: room.y + y })),
      INK.dim,
      1.5,
    );
    const farthest = Math.max(...this.speakers.map(({ distance }) => distance));
    const size = this.speakers.length > 32 ? 7 : 11;
    pen.font = `${size}px system-ui, sans-serif`;
    for (const { channel, azimuth, elevation, distance } of this.speakers) {
      const spot = this.spotOf([azimuth, elevation, distance / farthest || 1]);
      const level = loudness(this.levels[channel - 1] ?? 0);
      disc(pen, spot, size + 12 * level ** 2, faded(INK.glass, 0.3 * level));
      disc(pen, spot, size, INK.night);
      ring(pen, spot, size, faded(INK.glass, 0.5 + level), 1.5);
      write(pen, String(channel), spot, INK.text);
    }
    return false;
  }
}

export function speakersPanel(session: Session, roster: Roster, until: AbortSignal): HTMLElement {
  const { element } = new SpeakerMap(session, roster, until).picture;
  element.classList.add('room');
  return panel('Speakers', element);
}
