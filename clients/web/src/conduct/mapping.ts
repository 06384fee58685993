/** Controllers' rules, typed in or learnt. */

import type { Session } from '../session';
import {
  form,
  h,
  labelled,
  panel,
  removeButton,
  select,
  setOptions,
  setPressed,
  suggesting,
  textInput,
  toggle,
} from '../ui/dom';
import { LibraryMenu } from '../ui/library';
import { arrow, cell, liveList } from './list';
import type { Roster } from './roster';

function learnButton(session: Session, target: HTMLInputElement, until: AbortSignal): HTMLElement {
  const { connection } = session;
  let waiting = false;
  const show = (on: boolean) => {
    waiting = on;
    setPressed(element, on);
    element.textContent = on ? 'Move a control…' : 'Learn';
  };
  const element = toggle('Learn', (on) => {
    if (on && !target.reportValidity()) return;
    if (connection.send('/map/learn', ...(on ? [target.value] : []))) show(on);
  });
  connection.messages.on(({ address, args }) => {
    if (address !== '/done' || args[0] !== '/map/learn' || !waiting) return;
    show(false);
    session.tell(`Learnt ${args[1]}`);
  }, until);
  connection.refusals.on(({ address }) => address === '/map/learn' && show(false), until);
  until.addEventListener('abort', () => waiting && connection.send('/map/learn'));
  return element;
}

export function mappingPanel(session: Session, roster: Roster, until: AbortSignal): HTMLElement {
  const playable = () =>
    roster.members
      .flatMap(({ entries }) => entries)
      .filter(({ kind }) => ['number', 'choice', 'trigger'].includes(kind))
      .map(({ address }) => address);
  const target = suggesting('Target', playable);
  const source = textInput({ required: true, placeholder: '/midi/cc/1/7' });
  const row = ([from, to]: string[]) => [
    cell(from, arrow(), to),
    removeButton(`Unmap ${from} from ${to}`, () => session.run('/map/remove', from, to)),
  ];
  const add = () =>
    target.input.reportValidity() && session.run('/map/add', source.value, target.input.value);

  const mapping = new LibraryMenu(session, 'mappings', until).element;
  const voice = select([['', 'its own']]);
  const load = () => session.run('/map/load', mapping.value, ...(voice.value ? [voice.value] : []));
  roster.changed.on(() => setOptions(voice, [['', 'its own'], ...roster.names]));
  return panel(
    'Mapping',
    liveList(session, { address: '/map/rules', width: 2, empty: 'No controller is mapped.', row }, until),
    h('div', { class: 'row' }, target.field, learnButton(session, target.input, until)),
    form('Map', add, labelled('Source', source)),
    form('Load', load, labelled('Library mapping', mapping), labelled('For the voice', voice)),
  );
}
