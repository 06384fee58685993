/** Who is playing, what they have claimed, and how others can join. */

import type { Session } from '../session';
import { button, fill, h, hint, panel } from '../ui/dom';
import { playerDot } from '../ui/player';
import { arrow, cell, liveList } from './list';

function invitation(session: Session, until: AbortSignal): HTMLElement {
  const element = h('div', { class: 'invitation' });
  const load = async () => {
    const { url, lan } = await session.http.json<{ url: string; lan: boolean }>('/api/join');
    if (!lan) return fill(element, hint('Serve with --lan to let phones join.'));
    const code = await (await session.http.fetch('/api/join.svg')).blob();
    until.throwIfAborted();
    const src = URL.createObjectURL(code);
    until.addEventListener('abort', () => URL.revokeObjectURL(src));
    fill(
      element,
      h('img', { src, alt: 'QR code for joining' }),
      h('p', {}, 'Scan to join', h('small', {}, url)),
    );
  };
  session.attempt(load(), until);
  return element;
}

export function playersPanel(session: Session, until: AbortSignal): HTMLElement {
  const player = ([name, role, connected]: string[]) => [
    playerDot(name),
    cell(name),
    h('span', { class: 'hint' }, connected === '0' ? `${role}, away` : role),
  ];
  const claim = ([target, holder]: string[]) => [
    cell(holder, arrow(), target),
    button('Release', () => session.run('/server/release', target), { 'aria-label': `Release ${target}` }),
  ];
  return panel(
    'Players',
    liveList(
      session,
      { address: '/server/players', width: 3, empty: 'Nobody has joined.', row: player },
      until,
    ),
    h('h3', {}, 'Claims'),
    liveList(
      session,
      { address: '/server/claims', width: 2, empty: 'Nothing is claimed.', row: claim },
      until,
    ),
    invitation(session, until),
  );
}
