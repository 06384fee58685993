/** The voices, and the connections between them. */

import { chosenVoice } from '../play/view';
import type { Session } from '../session';
import { boundFader, boundSwitch, meter, showLevel } from '../ui/controls';
import {
  fill,
  form,
  h,
  labelled,
  nameInput,
  panel,
  removeButton,
  renewable,
  select,
  setOptions,
  suggesting,
  textInput,
} from '../ui/dom';
import { round } from '../ui/numbers';
import { arrow, cell, liveList } from './list';
import type { Roster } from './roster';

function strip(session: Session, roster: Roster, name: string, until: AbortSignal): HTMLElement {
  const [gain, mute] = [roster.entry(name, 'gain'), roster.entry(name, 'mute')];
  const level = meter(`Level of ${name}`);
  const instrument = String(session.value(`/voice/${name}/instrument`)?.[0] ?? '');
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
  const renew = renewable(until);
  roster.changed.on(() => {
    const shown = renew();
    fill(list, ...[...roster.voices.keys()].map((name) => strip(session, roster, name, shown)));
  });

  const instrument = select([]);
  const name = nameInput({ placeholder: 'optional' });
  const progress = h('progress', { max: 1, hidden: true, 'aria-label': 'Compile' });
  const unusedName = () => {
    let candidate = instrument.value;
    for (let number = 2; roster.voices.has(candidate); number++) candidate = `${instrument.value}-${number}`;
    return candidate;
  };
  const add = async () => {
    Object.assign(progress, { hidden: false, value: 0 });
    if (await session.run('/graph/add', name.value || unusedName(), instrument.value)) name.value = '';
    progress.hidden = true;
  };
  session.watch('/graph/progress', ([, fraction]) => (progress.value = Number(fraction)), until);
  const listed = session.library().then(({ instruments }) =>
    setOptions(
      instrument,
      instruments.map((i) => i.name),
    ),
  );
  session.attempt(listed, until);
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
  const gain = textInput({ type: 'number', step: 'any', value: 1, required: true, class: 'short' });
  const row = ([source, target, level]: string[]) => [
    cell(source, arrow(), target),
    textInput({
      type: 'number',
      step: 'any',
      class: 'short',
      value: round(Number(level)),
      'aria-label': `Gain from ${source} to ${target}`,
      onchange: ({ target: field }: { target: HTMLInputElement }) =>
        field.value !== '' && session.run('/graph/connect', source, target, Number(field.value)),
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
