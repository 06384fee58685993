/** The room from above, with the front at the top, and a handle for each source. */

import type { Speaker, Stage } from '../documents';
import type { Session } from '../session';
import type { Argument } from '../tutti';
import { h, panel } from '../ui/dom';
import { handle, place } from '../ui/gestures';
import { Children, renewable } from '../ui/lifetime';
import { clamp, loudness } from '../ui/numbers';
import { INK, type Pen, Picture, type Spot, disc, faded, font, line, ring, write } from '../ui/picture';
import type { Roster } from './roster';

const RADIANS = Math.PI / 180;
/** The strip under the room where unplaced voices wait. */
const WINGS = 52;
/** The arrow in the middle that points to the front. */
const ARROW = [
  { x: -5, y: 3 },
  { x: 0, y: -6 },
  { x: 5, y: 3 },
];

/** A voice, or one output of a voice. */
interface Source {
  name: string;
  element: HTMLElement;
  /** Azimuth, elevation and distance. The server keeps them up to date, however the source was placed. */
  aed: number[];
  placed: boolean;
}

/** Each voice and output that has a place, with that place as text. */
function placesIn({ voices = [] }: Stage): Map<string, string> {
  const places = new Map<string, string>();
  for (const { name, settings = {} } of voices) {
    for (const [setting, value] of Object.entries(settings)) {
      const match = /^(.+)\/(aed|xyz)$/.exec(`${name}/${setting}`);
      if (match) places.set(match[1], `${match[2]} ${JSON.stringify(value)}`);
    }
  }
  return places;
}

class SpeakerMap {
  readonly picture: Picture;
  private readonly sources: Children<string, Source>;
  private speakers: Speaker[] = [];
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
    const overlay = h('div');
    this.picture.element.append(overlay);
    this.sources = new Children(overlay, (name: string, shown) => this.source(name, shown), until);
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
    // Only the stage's document tells a source that lies in front from one that lies nowhere.
    const places = placesIn(stage);
    const apart = (voice: string) =>
      [...places.keys()].filter(
        (name) => name.startsWith(`${voice}/`) && places.get(name) !== places.get(voice),
      );
    // Moving a voice gathers its outputs, so its own handle lies on top.
    this.sources.show(this.roster.names.flatMap((voice) => [...apart(voice), voice]));
    for (const source of this.sources.all) source.placed = places.has(source.name);
    this.arrange();
  }

  private source(name: string, until: AbortSignal): Source {
    const { session } = this;
    const move = (spot: Spot) => {
      const { x, y, radius } = this.room;
      const azimuth = Math.atan2(x - spot.x, y - spot.y) / RADIANS;
      const reach = clamp(Math.hypot(x - spot.x, y - spot.y) / radius);
      const [, elevation, distance] = source.aed;
      const rest = this.domed ? [90 * (1 - reach), distance] : [elevation, reach];
      source.placed = true;
      session.set(`/voice/${name}/aed`, azimuth, ...rest);
    };
    const element = handle(this.picture, { label: `Place ${name}`, class: 'source', text: name, move });
    const source: Source = { name, element, aed: [0, 0, 1], placed: false };
    const moved = (args: Argument[]) => {
      // A value that is merely repeated, by OSC's 32 bits or in JSON's digits, places nothing.
      const aed = args.map((arg) => Math.fround(Number(arg)));
      source.placed ||= aed.join() !== source.aed.join();
      source.aed = aed;
      this.arrange();
    };
    const routed = ([channel]: Argument[]) => {
      source.placed &&= channel === 0;
      this.arrange();
    };
    session.watch(`/voice/${name}/aed`, moved, until);
    session.watch(`/voice/${name}/channel`, routed, until);
    return source;
  }

  private spotOf([azimuth, elevation, distance]: number[]): Spot {
    const { x, y, radius } = this.room;
    const reach = radius * clamp(this.domed ? 1 - elevation / 90 : distance, 0, 1.05);
    return { x: x - reach * Math.sin(azimuth * RADIANS), y: y - reach * Math.cos(azimuth * RADIANS) };
  }

  private arrange(): void {
    const waiting = this.sources.all.filter(({ placed }) => !placed);
    const { width, height } = this.picture;
    for (const source of this.sources.all) {
      const wing = { x: (width * (waiting.indexOf(source) + 0.5)) / waiting.length, y: height - WINGS + 20 };
      source.element.style.setProperty('--room', source.placed ? null : `${width / waiting.length - 6}px`);
      source.element.classList.toggle('unplaced', !source.placed);
      place(source.element, source.placed ? this.spotOf(source.aed) : wing);
    }
    this.picture.wake();
  }

  private paint(pen: Pen): boolean {
    const { room } = this;
    if (room.radius <= 0) return false;
    for (const share of [1 / 3, 2 / 3, 1])
      ring(pen, room, share * room.radius, faded(INK.line, 0.4 + share / 2));
    const arrow = ARROW.map(({ x, y }) => ({ x: room.x + x, y: room.y + y }));
    line(pen, arrow, INK.dim, 1.5);
    const farthest = Math.max(...this.speakers.map(({ distance }) => distance));
    const size = this.speakers.length > 32 ? 7 : 11;
    pen.font = font(size);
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
