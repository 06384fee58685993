/** The fields of the selected part. */

import { type Joint, type NetworkObject, type Point, type Port, edgesOf, isFlat, isTaut } from '../documents';
import { reasonOf } from '../session';
import {
  type Child,
  type Option,
  button,
  fill,
  h,
  labelled,
  removeButton,
  select,
  textInput,
} from '../ui/dom';
import { withDecimalPoint } from '../ui/numbers';
import type { Draft, Fault, Part } from './draft';

const EDGES: Option[] = [
  ['S', 'supported'],
  ['C', 'clamped'],
  ['F', 'free'],
];
const MATERIALS: Option[] = [['', 'none'], 'steel', 'brass', 'glass', 'wood', 'nylon'];
const PHYSICS = {
  gamma: '1/s',
  kappa: '1/s',
  b1: '1/s',
  b2: '1/s',
  length: 'm',
  width: 'm',
  thickness: 'm',
  tension: 'N',
};

const grid = (...fields: Child[]) => h('div', { class: 'fields' }, ...fields);

/** What is not a number goes to the server as it was typed, to be refused there with the reason. */
function typed(text: string): number | string | undefined {
  const number = Number(withDecimalPoint(text));
  return text === '' ? undefined : Number.isFinite(number) ? number : text;
}

/** The fields that say the same in other units, and so give way to `field`. */
function rivalsOf(object: NetworkObject, field: string): string[] {
  const groups = [
    [['pitch'], isTaut(object) ? ['gamma', 'tension'] : ['kappa']],
    [['decay'], ['b1', 'b2']],
    [['inharmonicity'], ['kappa']],
  ];
  return groups.flatMap(([one, other]) => (one.includes(field) ? other : other.includes(field) ? one : []));
}

export class Inspector {
  readonly element = h('section', { class: 'inspector', 'aria-label': 'Selected part' });
  /** Undefined while it shows what belongs to the whole network. */
  part?: Part;
  private readonly problem = h('p', { class: 'problem' });
  private fault?: Fault;
  /** Each shows its field's present value. */
  private refreshers: (() => void)[] = [];

  constructor(private readonly draft: Draft) {
    this.show(undefined);
  }

  show(part: Part | undefined): void {
    this.part = part;
    this.refreshers = [];
    const title = h('h2');
    this.refresher(() => (title.textContent = part ? this.draft.titleOf(part) : 'Whole network'));
    const remove = part && button('Remove', () => this.draft.remove(part));
    fill(this.element, h('header', {}, title, remove), this.problem, ...this.fieldsOf(part));
    this.mark(this.fault);
  }

  /** Follows the draft without losing the focus. */
  refresh(): void {
    for (const refresher of this.refreshers) refresher();
  }

  showFault(fault: Fault | undefined): void {
    this.fault = fault;
    this.mark(fault);
  }

  private mark(fault: Fault | undefined): void {
    const here = fault?.part !== undefined && fault.part === this.part;
    this.problem.textContent = here ? fault.text : '';
    for (const control of this.element.querySelectorAll<HTMLElement>('[data-field]')) {
      const wrong = here && control.dataset.field === fault.field;
      control.ariaInvalid = String(wrong);
      if (wrong) control.closest('details')?.setAttribute('open', '');
    }
  }

  private refresher(refresh: () => void): void {
    this.refreshers.push(refresh);
    refresh();
  }

  private field(
    label: string,
    name: string,
    get: () => unknown,
    set: (text: string) => void,
    options?: Option[],
  ) {
    const control = options ? select(options) : textInput();
    control.dataset.field = name;
    control.addEventListener('change', () => {
      try {
        set(control.value.trim());
        this.draft.commit();
        this.mark(this.fault);
      } catch (error) {
        this.mark({ part: this.part, field: name, text: reasonOf(error) });
      }
    });
    this.refresher(() => (control.value = String(get() ?? '')));
    return labelled(label, control);
  }

  /** The owner is looked up each time, since an undo replaces the whole network. */
  private numberField(label: string, owner: () => object, name: string): HTMLElement {
    const values = () => owner() as Record<string, unknown>;
    const set = (text: string) => (values()[name] = typed(text));
    return this.field(label, name, () => values()[name], set);
  }

  private fieldsOf(part: Part | undefined): Child[] {
    if (part && 'shape' in part) return this.objectFields(part);
    if (part) return 'points' in part ? this.portFields(part) : this.jointFields(part);
    const limits = { minFreq: 'lowest mode, Hz', maxFreq: 'highest mode, Hz', maxModes: 'most modes' };
    const network = () => this.draft.network;
    return [grid(...Object.entries(limits).map(([name, label]) => this.numberField(label, network, name)))];
  }

  private objectFields(object: NetworkObject): Child[] {
    const set = (name: string, value: unknown) => {
      object[name] = value;
      if (value !== undefined) for (const rival of rivalsOf(object, name)) object[rival] = undefined;
    };
    const plain = (name: string, label = name, options?: Option[]) =>
      this.field(
        label,
        name,
        () => object[name],
        (text) => set(name, typed(text)),
        options,
      );
    const decay = (index: number, label: string) => {
      const change = (text: string) => {
        const times: unknown[] = [...(object.decay ?? [])];
        const earlier = object.decay?.[index] ?? (index > 0 ? { freq: '4000' } : {});
        times[index] = text === '' ? undefined : { ...earlier, t60: typed(text) };
        set('decay', times.some(Boolean) ? times.filter(Boolean) : undefined);
      };
      return this.field(label, 'decay', () => object.decay?.[index]?.t60, change);
    };
    const edge = (label: string, index: number) => {
      const change = (letter: string) =>
        set('boundary', [...edgesOf(object)].map((old, i) => (i === index ? letter : old)).join(''));
      return this.field(label, 'boundary', () => edgesOf(object)[index], change, EDGES);
    };
    const flat = isFlat(object);
    const physics = Object.entries(PHYSICS).map(([name, unit]) => plain(name, `${name}, ${unit}`));
    return [
      grid(
        this.field(
          'name',
          'name',
          () => object.name,
          (name) => this.draft.rename(object, name),
        ),
        plain('pitch', 'pitch, note or Hz'),
        decay(0, 'decay, s'),
        decay(1, `decay at ${object.decay?.[1]?.freq ?? 4000} Hz, s`),
        plain('mass', 'mass, kg'),
        flat ? plain('aspect') : object.shape === 'string' && plain('inharmonicity'),
      ),
      grid(
        ...(flat ? ['left edge', 'right edge', 'top edge', 'bottom edge'] : ['left end', 'right end']).map(
          edge,
        ),
      ),
      h(
        'details',
        {},
        h('summary', {}, 'physics'),
        grid(plain('material', 'material', MATERIALS), ...physics),
      ),
    ];
  }

  /** An object, and the place on it. `ground` puts that among the choices. */
  private pointFields(
    label: string,
    name: string,
    point: Point | undefined,
    put: (point?: Point) => void,
    ground = false,
  ) {
    const { objects } = this.draft.network;
    const options: Option[] = objects.map((object) => object.name);
    const moveTo = (target: string) => {
      const object = objects.find((candidate) => candidate.name === target);
      const [x = 0.3, y = 0.4] = point?.at ?? [];
      put(object && { object: target, at: isFlat(object) ? [x, y] : [x] });
      this.rebuild();
    };
    const coordinates = (point?.at ?? []).map((_, axis, at: unknown[]) =>
      this.field(
        'xy'[axis],
        name,
        () => point?.at[axis],
        (text) => (at[axis] = typed(text) ?? 0),
      ),
    );
    const choice = this.field(
      label,
      name,
      () => point?.object,
      moveTo,
      ground ? [['', 'the ground'], ...options] : options,
    );
    return h('div', { class: 'row point' }, choice, ...coordinates);
  }

  private jointFields(joint: Joint): Child[] {
    return [
      this.pointFields('from', 'from', joint.from, (point) => (joint.from = point ?? joint.from)),
      this.pointFields('to', 'to', joint.to, (point) => (joint.to = point), true),
      this.numberField('stiffness, N/m; empty for a rigid joint', () => joint, 'stiffness'),
    ];
  }

  private portFields(port: Port): Child[] {
    const row = (point: Point, index: number) => {
      const element = this.pointFields(
        'on',
        'points',
        point,
        (moved) => (port.points[index] = moved ?? point),
      );
      const remove = () => {
        port.points.splice(index, 1);
        this.draft.commit();
        this.rebuild();
      };
      if (port.points.length > 1) element.append(removeButton(`Remove point ${index + 1}`, remove));
      return element;
    };
    const add = () => {
      this.draft.addPoint(port);
      this.rebuild();
    };
    const name = this.field(
      'name',
      'name',
      () => port.name,
      (text) => (port.name = text),
    );
    return [name, ...port.points.map(row), button('Add a point', add)];
  }

  /** For when the fields themselves change. The focus stays at the same place among them. */
  rebuild(): void {
    const controls = () => [...this.element.querySelectorAll<HTMLElement>('input, select, button')];
    const focused = controls().findIndex((control) => control === document.activeElement);
    this.show(this.part);
    controls()[focused]?.focus();
  }
}
