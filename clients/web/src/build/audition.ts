import { chosenVoice } from '../play/view';
import type { Session } from '../session';

/** The draft as a voice on the stage. It is the builder's until someone removes or replaces that voice. */
export class Audition {
  /** What the stage has of the draft, or is about to have. */
  staged?: { name: string; text: string };
  private adding = 0;

  constructor(
    private readonly session: Session,
    until: AbortSignal,
  ) {
    session.connection.paths.on(({ path }) => {
      // The notice of our own voice comes before its command is done.
      if (this.adding === 0 && path === `/voice/${this.staged?.name}`) this.staged = undefined;
    }, until);
  }

  /** Resolves to whether the voice can be played. */
  async stage(name: string, text: string): Promise<boolean> {
    if (this.staged?.name === name && this.staged.text === text) return true;
    const staged = (this.staged = { name, text });
    this.adding++;
    const added = await this.session.run('/graph/add', name, text);
    this.adding--;
    if (added) chosenVoice.set(name);
    else if (this.staged === staged) this.staged = undefined;
    return added;
  }
}
