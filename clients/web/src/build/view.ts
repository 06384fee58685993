import type { Point, Shape } from '../documents';
import { USUAL_VELOCITY } from '../play/voice';
import type { Session } from '../session';
import { button, fill, h, nameInput, setPressed } from '../ui/dom';
import { Kept } from '../ui/storage';
import { Audition } from './audition';
import { Bench } from './bench';
import { Compiler, type Outcome } from './compiler';
import { Draft, type Fault, type Part } from './draft';
import { filesPanel } from './files';
import { Inspector } from './inspector';
import { ModePlot } from './mode-plot';

const SHAPES: Shape[] = ['string', 'bar', 'plate', 'membrane'];

const keptText = new Kept<string>('tutti-draft', 'localStorage');
const keptName = new Kept<string>('tutti-draft-name', 'localStorage');
let lasting: Draft | undefined;

/** The draft outlives the view, with its history, and the page, without. */
function theDraft(): Draft {
  try {
    return (lasting ??= Draft.from(JSON.parse(keptText.get() ?? '')));
  } catch {
    return (lasting = Draft.starter());
  }
}

class Editor {
  readonly element: HTMLElement;
  private readonly draft = theDraft();
  private readonly inspector = new Inspector(this.draft);
  private readonly compiler: Compiler;
  private readonly audition: Audition;
  private readonly bench: Bench;
  private readonly plot: ModePlot;
  private readonly name = nameInput({ required: true, value: keptName.get() ?? 'my-network' });
  private readonly status = h('p', { role: 'status', class: 'hint' });
  private readonly progress = h('progress', { max: 1, value: 0, 'aria-label': 'Compile' });
  private readonly undo = button('Undo', () => this.draft.step(-1));
  private readonly redo = button('Redo', () => this.draft.step(1));
  private readonly attachments = [
    button('+ Joint', () => this.select(this.draft.addJoint()), { class: 'joints' }),
    button('+ Input', () => this.select(this.draft.addPort('inputs')), { class: 'inputs' }),
    button('+ Pickup', () => this.select(this.draft.addPort('pickups')), { class: 'pickups' }),
  ];
  private readonly whole = button('Network', () => this.select(undefined));
  private fault?: Fault;
  /** The text that last compiled, if the draft has not changed since. */
  private compiled?: string;
  private shownMode?: number;

  constructor(
    private readonly session: Session,
    private readonly until: AbortSignal,
  ) {
    const drop = () => {
      this.draft.commit();
      this.inspector.rebuild();
    };
    const actions = { select: (part: Part) => this.select(part), strike: (at: Point) => this.hear(at), drop };
    this.bench = new Bench(this.draft, actions, until);
    this.plot = new ModePlot((mode) => this.showMode(mode), until);
    this.audition = new Audition(session, until);
    this.compiler = new Compiler(session, until);
    this.compiler.outcomes.on((outcome) => this.report(outcome));
    this.element = this.assemble();
    this.name.addEventListener('change', () => keptName.set(this.name.value));
    this.draft.changed.on(() => this.changed(), until);
    addEventListener('keydown', (event) => this.press(event), { signal: until });
    this.changed();
    this.select(this.draft.network.objects[0]);
  }

  private assemble(): HTMLElement {
    const add = (shape: Shape) =>
      button(`+ ${shape[0].toUpperCase()}${shape.slice(1)}`, () => this.select(this.draft.addObject(shape)));
    const tools = [...SHAPES.map(add), ...this.attachments, this.whole, this.undo, this.redo];
    const hear = button('Hear it', () => this.hear(), { class: 'primary', disabled: !this.session.conducts });
    const results = h('div', { class: 'results' }, h('div', {}, this.status, this.progress), hear);
    const files = filesPanel(this.session, this.draft, this.name, this.until);
    return h(
      'div',
      { class: 'build' },
      h('div', { class: 'chips', role: 'group', 'aria-label': 'Tools' }, ...tools),
      h(
        'div',
        { class: 'workspace' },
        h(
          'section',
          { class: 'surface', 'aria-label': 'Network' },
          this.bench.element,
          results,
          this.plot.element,
        ),
        h('aside', { class: 'side' }, this.inspector.element, files),
      ),
    );
  }

  private press(event: KeyboardEvent): void {
    if (event.target instanceof HTMLInputElement || !(event.ctrlKey || event.metaKey)) return;
    if (event.key.toLowerCase() === 'z') this.draft.step(event.shiftKey ? 1 : -1);
  }

  private select(part: Part | undefined): void {
    if (part !== this.inspector.part) this.inspector.show(part);
    this.bench.select(part);
    setPressed(this.whole, part === undefined);
  }

  private changed(): void {
    const { draft } = this;
    const empty = draft.network.objects.length === 0;
    keptText.set(draft.text);
    this.compiled = undefined;
    this.showFault(undefined);
    this.bench.update();
    const selected = this.inspector.part;
    if (!selected || draft.parts().includes(selected)) this.inspector.refresh();
    else this.select(undefined);
    this.undo.disabled = !draft.canStep(-1);
    this.redo.disabled = !draft.canStep(1);
    for (const tool of this.attachments) tool.disabled = empty;
    if (this.session.conducts) this.compiler.compile(draft.text);
    else fill(this.status, "You can draw and download. Compiling needs the conductor's key.");
  }

  private showFault(fault: Fault | undefined): void {
    this.fault = fault;
    this.bench.showFault(fault);
    this.inspector.showFault(fault);
  }

  private report(outcome: Outcome): void {
    const empty = this.draft.network.objects.length === 0;
    this.element.dataset.state = outcome.state;
    this.progress.value = outcome.state === 'running' ? outcome.fraction : Number(outcome.state === 'done');
    if (outcome.state === 'running') return fill(this.status, 'Compiling…');
    if (outcome.state === 'failed') {
      const fault = this.draft.blame(outcome.error);
      const { part } = fault;
      this.showFault(fault);
      if (empty) return fill(this.status, 'Add a string, a bar or a plate.');
      return fill(this.status, part ? `Something is wrong with ${this.draft.titleOf(part)}.` : fault.text);
    }
    const { freq, warnings = [] } = outcome.table;
    this.compiled = outcome.text;
    this.plot.show(outcome.table);
    fill(this.status, [`${freq.length} modes.`, ...warnings].join(' '));
    if (this.audition.staged && this.name.validity.valid)
      void this.audition.stage(this.name.value, outcome.text);
  }

  private showMode(mode: number | undefined): void {
    const before = this.shownMode;
    this.shownMode = this.compiled === undefined ? undefined : mode;
    if (this.shownMode === undefined) return void (before !== undefined && this.bench.showShape(undefined));
    const wanted = () => this.shownMode === mode && this.compiled !== undefined;
    const shown = this.compiler
      .shape(this.shownMode, wanted)
      .then((shape) => wanted() && this.bench.showShape(shape));
    this.session.attempt(shown, this.until);
  }

  /** Strikes a point, or else the first input. Nothing goes to the stage before the builder asks to hear it. */
  private hear(point?: Point): void {
    if (!this.session.conducts || this.fault || !this.name.reportValidity()) return;
    const { objects, inputs } = this.draft.network;
    if (objects.length === 0) return;
    this.plot.pick(undefined);
    for (const struck of point ? [point] : (inputs[0]?.points ?? [{ object: objects[0].name, at: [] }])) {
      this.bench.ring(struck);
    }
    const name = this.name.value;
    const strike = `/voice/${name}/${point ? `${point.object}/` : ''}strike`;
    // While a change compiles, the voice from before it is played.
    const text = this.compiled ?? this.audition.staged?.text ?? this.draft.text;
    void this.audition.stage(name, text).then((playable) => {
      if (playable) this.session.connection.send(strike, USUAL_VELOCITY, ...(point?.at ?? []));
    });
  }
}

export function buildView(session: Session, until: AbortSignal): HTMLElement {
  return new Editor(session, until).element;
}
