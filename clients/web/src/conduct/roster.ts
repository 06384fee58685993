import type { Session } from '../session';
import { Emitter, type Entry } from '../tutti';
import { renewable } from '../ui/lifetime';

/** A voice that is replaced becomes another member. */
export interface Member {
  name: string;
  entries: Entry[];
  inputs: string[];
  outputs: string[];
}

/** The voices on the stage with their addresses, which several panels need. */
export class Roster {
  readonly changed = new Emitter();
  members: Member[] = [];
  /** By the voice's path. */
  private readonly asked = new Map<string, Promise<Member>>();

  constructor(
    private readonly session: Session,
    until: AbortSignal,
  ) {
    const renew = renewable(until);
    const load = (names: unknown[]) => void this.load(names.map(String), renew());
    session.connection.subscribe('/voice', until);
    session.connection.subscribe('/voice/*/level', until);
    // The list of names is sent again after each of these notices, even if it is the same.
    session.connection.paths.on(({ path }) => this.asked.delete(path), until);
    session.follow('/graph/voices', load, until);
  }

  get names(): string[] {
    return this.members.map(({ name }) => name);
  }

  /** What a connection may name. A voice alone stands for its first port. */
  ports(side: 'inputs' | 'outputs'): string[] {
    return this.members.flatMap(({ name, [side]: ports }) =>
      ports.length === 1 ? [name] : ports.map((port) => `${name}/${port}`),
    );
  }

  private describe(name: string): Promise<Member> {
    const path = `/voice/${name}`;
    const ask = async () => {
      const [entries, ports] = await Promise.all([
        this.session.describe(path),
        this.session.http.json<Omit<Member, 'entries'>>(`/api/voices/${name}`),
      ]);
      return { ...ports, entries };
    };
    const member = this.asked.get(path) ?? ask();
    this.asked.set(path, member);
    member.catch(() => this.asked.delete(path));
    return member;
  }

  private async load(names: string[], wanted: AbortSignal): Promise<void> {
    // A voice may go while it is being asked about. A new list of names then follows.
    const answers = await Promise.allSettled(names.map((name) => this.describe(name)));
    if (wanted.aborted) return;
    this.members = answers.flatMap((answer) => (answer.status === 'fulfilled' ? [answer.value] : []));
    this.changed.emit();
  }
}
