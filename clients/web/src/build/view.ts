import type { Point, Shape } from '../documents';
import { chosenVoice } from '../play/view';
import { type Session, reasonOf } from '../session';
import {
  button,
  download,
  fill,
  form,
  h,
  labelled,
  nameInput,
  select,
  setOptions,
  setPressed,
} from '../ui/dom';
import { Kept } from '../ui/storage';
import { Bench } from './bench';
import { Compiler, type Outcome } from './compiler';
import { Draft, type Fault, type Part } from './draft';
import { parseDocument } from './file';
import { Inspector } from './inspector';
import { ModePlot } from './mode-plot';

const SHAPES: Shape[] = ['string', 'bar', 'plate', 'membrane'];
/** The server's limit on a document. */
const LARGEST_FILE = 8 * 2 ** 20;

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
  private selected?: Part;
  private fault?: Fault;
  /** The text that last compiled, if the draft has not changed since. */
  private compiled?: string;
  /** What the stage has of the draft. Nothing goes there until the builder asks to hear it. */
  private staged?: { name: string; text: string };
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
        h('aside', { class: 'side' }, this.inspector.element, this.files()),
      ),
    );
  }

  private files(): HTMLElement {
    const { session, draft, until } = this;
    const open = (name: string, document: Promise<unknown>) =>
      document
        .then((opened) => draft.replace(opened))
        .catch((error) => session.complain(`${name}: ${reasonOf(error)}`));
    const library = select([['', 'Choose…']], (name) => {
      void open(name, session.http.json(`/api/library/instruments/${name}`));
      library.value = '';
    });
    const list = async () => {
      const networks = (await session.library()).instruments.filter(({ kind }) => kind === 'modal');
      setOptions(library, [['', 'Choose…'], ...networks.map(({ name }) => name)]);
    };
    const save = async () => {
      if (!(await session.run('/library/save', this.name.value, draft.text))) return;
      session.tell(`${this.name.value} is in the library`);
      await list();
    };
    const read = async (file: File): Promise<unknown> => {
      if (file.size > LARGEST_FILE) throw new Error('It is past the limit of 8 MiB');
      return parseDocument(new Uint8Array(await file.arrayBuffer()));
    };
    const chooser = h('input', { type: 'file', accept: '.json,application/json', hidden: true });
    chooser.addEventListener('change', () => {
      for (const file of chooser.files ?? []) void open(file.name, read(file));
      chooser.value = '';
    });
    session.attempt(list(), until);
    return h(
      'section',
      { class: 'inspector', 'aria-label': 'Files' },
      form('Save', () => session.attempt(save()), labelled('Instrument name', this.name)),
      labelled('Start from the library', library),
      h(
        'div',
        { class: 'row' },
        button('Download', () => download(`${this.name.value || 'network'}.json`, draft.text)),
        button('Open a file', () => chooser.click()),
        button('Clear', () => draft.replace({ version: 1, modal: { objects: [], maxFreq: 10000 } })),
        chooser,
      ),
    );
  }

  private press(event: KeyboardEvent): void {
    if (event.target instanceof HTMLInputElement || !(event.ctrlKey || event.metaKey)) return;
    if (event.key.toLowerCase() === 'z') this.draft.step(event.shiftKey ? 1 : -1);
  }

  private select(part: Part | undefined): void {
    if (part !== this.selected || part === undefined) this.inspector.show(part);
    this.selected = part;
    this.bench.select(part);
    this.inspector.showFault(this.fault);
    setPressed(this.whole, part === undefined);
  }

  private changed(): void {
    const { draft } = this;
    const empty = draft.network.objects.length === 0;
    keptText.set(draft.text);
    this.compiled = undefined;
    this.showFault(undefined);
    this.bench.update();
    if (this.selected && draft.parts().includes(this.selected)) this.inspector.refresh();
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
    if (this.staged) void this.stage();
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

  /** Puts the draft on the stage, as a voice with the instrument's name. */
  private async stage(): Promise<void> {
    const [name, text] = [this.name.value, this.compiled ?? this.staged?.text ?? this.draft.text];
    if (this.staged?.name === name && this.staged.text === text) return;
    this.staged = { name, text };
    if (await this.session.run('/graph/add', name, text)) chosenVoice.set(name);
    else this.staged = undefined;
  }

  /** Strikes a point, or else the first input. */
  private hear(point?: Point): void {
    if (!this.session.conducts || this.fault || !this.name.reportValidity()) return;
    const { objects, inputs } = this.draft.network;
    if (objects.length === 0) return;
    this.plot.pick(undefined);
    for (const struck of point ? [point] : (inputs[0]?.points ?? [{ object: objects[0].name, at: [] }])) {
      this.bench.ring(struck);
    }
    void this.stage().then(() => {
      const target = `/voice/${this.name.value}/${point ? `${point.object}/` : ''}strike`;
      if (this.staged) this.session.connection.send(target, 0.8, ...(point?.at ?? []));
    });
  }
}

export function buildView(session: Session, until: AbortSignal): HTMLElement {
  return new Editor(session, until).element;
}
