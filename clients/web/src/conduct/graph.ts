/** The voices, and the connections between them. */

import { chosenVoice } from '../play/view';
import type { Session } from '../session';
import { boundFader, boundSwitch, meter, showLevel } from '../ui/controls';
import { form, h, labelled, nameInput, numberInput, panel, removeButton, suggesting } from '../ui/dom';
import { LibraryMenu } from '../ui/library';
import { Children } from '../ui/lifetime';
import { round } from '../ui/numbers';
import { arrow, cell, liveList } from './list';
import type { Member, Roster } from './roster';

function strip(session: Session, { name, entries }: Member, until: AbortSignal): HTMLElement {
  const entry = (parameter: string) =>
    entries.find(({ address }) => address === `/voice/${name}/${parameter}`);
  const [gain, mute] = [entry('gain'), entry('mute')];
  const level = meter(`Level of ${name}`);
  const instrument = String(entry('instrument')?.value?.[0] ?? '');
  const muting = mute && boundSwitch(session, mute, 'M', until);
  muting?.setAttribute('aria-label', `Mute ${name}`);
  session.watch(`/voice/${name}/level`, ([peak]) => showLevel(level, Number(peak)), until);
  return h(
    'li',
    { class: 'strip' },
    h(
      'a',
      { href: '#play', title: name, onclick: () => chosenVoice.set(name) },
      name,
      instrument !== name && h('small', {}, instrument),
    ),
    h(
      'div',
      {},
      gain && boundFader(session, gain, { label: `Gain of ${name}`, caption: 'gain' }, until),
      level,
    ),
    muting,
    removeButton(`Remove ${name}`, () => session.run('/graph/remove', name)),
  );
}

export function voicesPanel(session: Session, roster: Roster, until: AbortSignal): HTMLElement {
  const list = h('ul', { class: 'list tall', 'data-empty': 'No voices yet.' });
  const build = (member: Member, shown: AbortSignal) => ({ element: strip(session, member, shown) });
  const strips = new Children(list, build, until);
  roster.changed.on(() => strips.show(roster.members));

  const instrument = new LibraryMenu(session, 'instruments', until).element;
  const name = nameInput({ placeholder: 'optional' });
  const progress = h('progress', { max: 1, hidden: true, 'aria-label': 'Compile' });
  const unusedName = () => {
    let candidate = instrument.value;
    for (let number = 2; roster.names.includes(candidate); number++)
      candidate = `${instrument.value}-${number}`;
    return candidate;
  };
  const add = async () => {
    Object.assign(progress, { hidden: false, value: 0 });
    if (await session.run('/graph/add', name.value || unusedName(), instrument.value)) name.value = '';
    progress.hidden = true;
  };
  session.watch('/graph/progress', ([, fraction]) => (progress.value = Number(fraction)), until);
  return panel(
    'Voices',
    list,
    form('Add', add, labelled('Instrument', instrument), labelled('Voice name', name)),
    progress,
  );
}

export function connectionsPanel(session: Session, roster: Roster, until: AbortSignal): HTMLElement {
  const from = suggesting('From', () => [...roster.ports('outputs'), 'in/1', 'in/2']);
  const to = suggesting('To', () => roster.ports('inputs'));
  const gain = numberInput({ value: 1, required: true });
  const row = ([source, target, level]: string[]) => [
    cell(source, arrow(), target),
    numberInput({
      value: round(Number(level)),
      'aria-label': `Gain from ${source} to ${target}`,
      onchange: async ({ target: field }: { target: HTMLInputElement }) => {
        const taken =
          field.value !== '' && (await session.run('/graph/connect', source, target, Number(field.value)));
        if (!taken) field.value = field.defaultValue;
      },
    }),
    removeButton(`Disconnect ${source} from ${target}`, () =>
      session.run('/graph/disconnect', source, target),
    ),
  ];
  const connect = () => session.run('/graph/connect', from.input.value, to.input.value, Number(gain.value));
  return panel(
    'Connections',
    liveList(
      session,
      { address: '/graph/connections', width: 3, empty: 'No voice feeds another.', row },
      until,
    ),
    form('Connect', connect, from.field, to.field, labelled('Gain', gain)),
  );
}
