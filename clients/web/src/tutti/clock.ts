/** The pings that count. So few are recent enough that the clocks' drift between them is negligible. */
const WINDOW = 8;

interface Estimate {
  offset: number;
  roundTrip: number;
}

/** The server's wall clock as seen from here. All times are in seconds. */
export class Clock {
  private estimates: Estimate[] = [];

  /** `local` must never jump, as the system's time of day may. */
  constructor(readonly local = () => (performance.timeOrigin + performance.now()) / 1000) {}

  /** Unix time on the server. */
  now(): number {
    return this.local() + (this.best()?.offset ?? 0);
  }

  /** Undefined until the first pong. */
  get roundTrip(): number | undefined {
    return this.best()?.roundTrip;
  }

  /** A ping that left at the local time `sent` has just been answered with the server's two times. */
  observe(sent: number, serverReceived: number, serverSent: number): void {
    const received = this.local();
    const offset = (serverReceived - sent + (serverSent - received)) / 2;
    const roundTrip = Math.max(0, received - sent - (serverSent - serverReceived));
    // Each estimate is right to half its round trip. If two cannot both be, a clock jumped or slept.
    const agrees = (old: Estimate) =>
      Math.abs(old.offset - offset) <= (old.roundTrip + roundTrip) / 2 + 0.005;
    this.estimates = [...this.estimates.filter(agrees), { offset, roundTrip }].slice(-WINDOW);
  }

  /** The quickest ping waited least in queues, which delay the two directions unequally. */
  private best(): Estimate | undefined {
    return [...this.estimates].sort((a, b) => a.roundTrip - b.roundTrip)[0];
  }
}
