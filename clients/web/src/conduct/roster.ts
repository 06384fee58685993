import type { Session } from '../session';
import { Emitter, type Entry } from '../tutti';
import { renewable } from '../ui/dom';

interface Member {
  entries: Entry[];
  inputs: string[];
  outputs: string[];
}

/** The voices on the stage with their addresses, which several panels need. */
export class Roster {
  readonly changed = new Emitter();
  voices = new Map<string, Member>();
  private names: string[] = [];

  constructor(
    private readonly session: Session,
    until: AbortSignal,
  ) {
    const renew = renewable(until);
    const load = (stale?: string) => {
      const wanted = renew();
      if (stale) this.voices.delete(stale);
      session.attempt(this.load(wanted), wanted);
    };
    session.connection.subscribe('/voice', until);
    session.connection.subscribe('/voice/*/level', until);
    session.follow(
      '/graph/voices',
      (args) => {
        this.names = args.map(String);
        load();
      },
      until,
    );
    session.connection.paths.on(({ command, path }) => {
      if (command === 'PATH_CHANGED' && path.startsWith('/voice/')) load(path.split('/')[2]);
    }, until);
  }

  entries(): Entry[] {
    return [...this.voices.values()].flatMap(({ entries }) => entries);
  }

  /** What a connection may name. A voice alone stands for its first port. */
  ports(side: 'inputs' | 'outputs'): string[] {
    return [...this.voices].flatMap(([voice, { [side]: ports }]) =>
      ports.length === 1 ? [voice] : ports.map((port) => `${voice}/${port}`),
    );
  }

  entry(voice: string, name: string): Entry | undefined {
    return this.voices.get(voice)?.entries.find(({ address }) => address === `/voice/${voice}/${name}`);
  }

  private async describe(name: string): Promise<Member> {
    const [entries, ports] = await Promise.all([
      this.session.describe(`/voice/${name}`),
      this.session.http.json<Omit<Member, 'entries'>>(`/api/voices/${name}`),
    ]);
    return { ...ports, entries };
  }

  private async load(wanted: AbortSignal): Promise<void> {
    const describe = async (name: string) =>
      [name, this.voices.get(name) ?? (await this.describe(name))] as const;
    // A voice may go while it is being asked about. A new list of names then follows.
    const answers = await Promise.allSettled(this.names.map(describe));
    wanted.throwIfAborted();
    this.voices = new Map(answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : [])));
    this.changed.emit();
  }
}
