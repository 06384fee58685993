/** What surrounds the three views: their tabs, the listen button, and the news. */

import { buildView } from './build/view';
import { conductView } from './conduct/view';
import { playView } from './play/view';
import type { Session } from './session';
import { button, fill, h, setPressed, toggle } from './ui/dom';
import { renewable } from './ui/lifetime';
import { playerDot } from './ui/player';

const VIEWS = { Play: playView, Build: buildView, Conduct: conductView };
const TOAST_MS = 6000;
const MOST_TOASTS = 3;

function toasts({ news }: Session, until: AbortSignal): HTMLElement {
  const element = h('div', { class: 'toasts', role: 'log', 'aria-label': 'News' });
  news.on(({ text, bad }) => {
    if ([...element.children].some((toast) => toast.textContent === text)) return;
    const toast = h('p', { class: bad ? 'bad' : undefined }, text);
    element.append(toast);
    if (element.children.length > MOST_TOASTS) element.firstChild?.remove();
    setTimeout(() => toast.remove(), TOAST_MS);
  }, until);
  return element;
}

function listenButton({ monitor }: Session, until: AbortSignal): HTMLElement {
  const element = toggle('Listen', (on) => monitor.listen(on), { class: 'listen' });
  const show = () => {
    setPressed(element, monitor.listening && !monitor.blocked);
    element.textContent = monitor.blocked ? 'Tap to hear' : 'Listen';
  };
  monitor.changed.on(show, until);
  // Any touch lets the sound through. On the button that is left to the click, which would else turn it off.
  const unblock = ({ target }: Event) => target !== element && monitor.unblock();
  for (const type of ['click', 'pointerup', 'keydown']) {
    addEventListener(type, unblock, { signal: until, capture: true });
  }
  show();
  return element;
}

export function shell(session: Session, leave: () => void, until: AbortSignal): HTMLElement[] {
  const { connection, identity, monitor } = session;
  const main = h('main');
  const tabs = Object.keys(VIEWS).map((name) => h('a', { href: `#${name.toLowerCase()}` }, name));
  const offline = h(
    'p',
    { class: 'offline', role: 'alert', hidden: true },
    'The server is away. Reconnecting…',
  );
  const me = button('', leave, { class: 'me', title: 'Change your name or key' });
  me.append(playerDot(identity.name), h('span', {}, identity.name));

  const renew = renewable(until);
  const show = () => {
    const index = Math.max(
      0,
      tabs.findIndex((tab) => tab.hash === location.hash),
    );
    tabs.forEach((tab, i) => (tab.ariaCurrent = i === index ? 'page' : null));
    // Values that nothing subscribed to have gone stale, and the new view's subscriptions bring theirs.
    session.forget();
    fill(main, Object.values(VIEWS)[index](session, renew()));
  };
  addEventListener('hashchange', show, { signal: until });
  // The server that comes back may have another stage, so the view starts afresh.
  connection.status.on((role) => {
    offline.hidden = role !== undefined;
    if (!role) return;
    monitor.reconnect();
    show();
  }, until);
  show();
  if (session.conducts) session.hear('/server/alert', ([, text]) => session.complain(text), until);
  if (connection.role === 'listener')
    session.tell('You may listen. Playing needs a key: press your name to give it.');

  const nav = h('nav', { 'aria-label': 'Views' }, ...tabs);
  const header = h('header', { class: 'top' }, h('h1', {}, 'Tutti'), nav, listenButton(session, until), me);
  return [header, offline, main, toasts(session, until)];
}
