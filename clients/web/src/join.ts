/** The first screen: give a name, and play. */

import type { Identity } from './tutti';
import { h, hint, labelled, textInput } from './ui/dom';

export interface Visit extends Identity {
  listen: boolean;
}

/** The server's names are plain ASCII, so Zoë Müller joins as Zoe-Muller. If nothing is left, it says why. */
function playerName(typed: string): string {
  const words = typed
    .normalize('NFKD')
    .replace(/\p{M}/gu, '')
    .match(/[\w-]+/g);
  return words?.join('-').slice(0, 64) ?? typed;
}

export function joinForm(
  earlier: Partial<Visit>,
  problem: string,
  join: (visit: Visit) => void,
): HTMLElement {
  const name = textInput({
    required: true,
    maxlength: 64,
    pattern: '.*\\S.*',
    value: earlier.name,
    autofocus: true,
  });
  const key = textInput({ type: 'password', value: earlier.key });
  const listen = h('input', { type: 'checkbox', checked: earlier.listen ?? true });
  const submit = h('button', { class: 'primary' }, 'Join');
  const onsubmit = (event: Event) => {
    event.preventDefault();
    submit.disabled = true;
    submit.textContent = 'Connecting…';
    join({ name: playerName(name.value), key: key.value.trim() || undefined, listen: listen.checked });
  };
  return h(
    'main',
    { class: 'join' },
    h(
      'form',
      { onsubmit },
      h('img', { src: 'icon.svg', alt: '' }),
      h('h1', {}, 'Tutti'),
      hint('One instrument, and everyone plays.'),
      labelled('Your name', name),
      h('label', { class: 'check' }, listen, 'Hear it on this device'),
      h('details', { open: /key/i.test(problem) }, h('summary', {}, 'I have a key'), labelled('Key', key)),
      h('p', { class: 'problem', role: 'alert' }, problem),
      submit,
    ),
  );
}
