/** Every refusal, and on request every message. */

import type { Session } from '../session';
import type { Argument } from '../tutti';
import { button, fill, h, hint, panel, setPressed, toggle } from '../ui/dom';
import { renewable } from '../ui/lifetime';
import { round } from '../ui/numbers';

const MOST_LINES = 80;
const LONGEST_LINE = 240;

export function trafficPanel(session: Session, until: AbortSignal): HTMLElement {
  if (!session.conducts) return panel('Traffic', hint('Only a conductor sees the traffic.'));
  const log = h('ul', {
    class: 'list log',
    tabindex: 0,
    'aria-label': 'Messages',
    'data-empty': 'Nothing was refused.',
  });
  const append = ([client, address, ...args]: Argument[], style?: string) => {
    if (address === '/server/ping') return;
    const text = args.map((arg) => (typeof arg === 'number' ? round(arg) : arg)).join(' ');
    const parts = [h('b', {}, String(client)), ` ${address} ${text}`.slice(0, LONGEST_LINE)];
    log.prepend(h('li', { class: style }, ...parts));
    if (log.children.length > MOST_LINES) log.lastChild?.remove();
  };
  const renew = renewable(until);
  const everything = toggle('Show every message', (on) => {
    const shown = renew();
    setPressed(everything, on);
    if (on) session.hear('/server/traffic', append, shown);
  });
  session.hear('/server/refused', (args) => append(args, 'refused'), until);
  return panel(
    'Traffic',
    log,
    h(
      'div',
      { class: 'row' },
      everything,
      button('Clear', () => fill(log)),
    ),
  );
}
