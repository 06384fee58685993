import type { Library, Listing } from '../documents';
import type { Session } from '../session';
import { type Option, select, setOptions } from './dom';

/** A menu of what one of the server's shelves holds. */
export class LibraryMenu {
  readonly element = select([]);

  constructor(
    private readonly session: Session,
    private readonly shelf: keyof Library,
    private readonly until: AbortSignal,
    private readonly optionsOf = (listings: Listing[]): Option[] => listings.map(({ name }) => name),
  ) {
    this.refresh();
  }

  /** Runs a command that saves `name` on the shelf. */
  async save(command: string, name: string, ...args: string[]): Promise<void> {
    if (!(await this.session.run(command, name, ...args))) return;
    this.session.tell(`${name} is in the library`);
    this.refresh();
  }

  private refresh(): void {
    const list = (library: Library) => setOptions(this.element, this.optionsOf(library[this.shelf]));
    this.session.attempt(this.session.http.json<Library>('/api/library').then(list), this.until);
  }
}
