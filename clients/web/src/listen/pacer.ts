/** Seconds of sound kept in hand. Each dropout adds to it, so it settles on what the network needs. */
const FIRST_MARGIN = 0.08;
const LAST_MARGIN = 0.5;
/** Sound that would be heard this much later than the margin is dropped. */
const BACKLOG = 0.3;
/** How far the average lead may stray from the margin before it is steered back. */
const SLACK = 0.02;

export interface Slot {
  start: number;
  /** The packet's own length, or one frame more or less. */
  frames: number;
}

/** Decides when each packet of a stream plays, so that they join without a seam. Times are in frames. */
export class Pacer {
  private margin: number;
  private next?: number;
  private lead = 0;

  constructor(private readonly rate: number) {
    this.margin = FIRST_MARGIN * rate;
  }

  /** Forgets the stream's place, after a pause that was nobody's fault. */
  restart(): void {
    this.next = undefined;
  }

  /** The slot of a packet that arrives at `now`. Undefined if it should be dropped. */
  admit(frames: number, now: number): Slot | undefined {
    if (this.next !== undefined && this.next < now) {
      this.margin = Math.min(1.5 * this.margin, LAST_MARGIN * this.rate);
      this.next = undefined;
    }
    if (this.next === undefined) {
      this.next = Math.round(now + this.margin);
      this.lead = this.margin;
    }
    if (this.next - now > this.margin + BACKLOG * this.rate) return undefined;

    // Two sound cards never run at quite one rate. A frame a packet is 0.2 %, more than they differ by.
    this.lead += (this.next - now - this.lead) / 100;
    const excess = this.lead - this.margin;
    const slot = { start: this.next, frames: frames - Math.sign(Math.trunc(excess / (SLACK * this.rate))) };
    this.next += slot.frames;
    return slot;
  }
}
