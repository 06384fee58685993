/** What a conductor must reach at once: record, panic, the tempo and the server's health. */

import type { Session } from '../session';
import { boundFader } from '../ui/controls';
import { button, h, setPressed, toggle } from '../ui/dom';

function recordButton(session: Session, until: AbortSignal): HTMLElement {
  const element = toggle('Record', (on) => session.run(on ? '/record/start' : '/record/stop'), {
    class: 'record',
  });
  let running = '';
  session.follow(
    '/record/file',
    ([file = '']) => {
      if (running && !file) session.tell(`Recorded ${running}`);
      running = element.title = String(file);
      setPressed(element, running !== '');
    },
    until,
  );
  return element;
}

function gauges(session: Session, until: AbortSignal): HTMLElement {
  const gauge = (name: string, value: HTMLElement) => h('div', {}, h('dt', {}, name), value);
  const reading = (name: string, text: (value: number) => string, worrying: number) => {
    const element = h('dd', {}, '–');
    session.follow(
      `/server/${name}`,
      ([value]) => {
        element.textContent = text(Number(value));
        element.classList.toggle('worrying', Number(value) >= worrying);
      },
      until,
    );
    return element;
  };
  const trip = h('dd', {}, '–');
  session.watch(
    '/server/pong',
    () => {
      trip.textContent = `${(1000 * (session.connection.clock.roundTrip ?? 0)).toFixed(1)} ms`;
    },
    until,
  );
  return h(
    'dl',
    { class: 'gauges' },
    gauge(
      'load',
      reading('cpu', (load) => `${Math.round(100 * load)} %`, 0.8),
    ),
    ...['xruns', 'late', 'dropped'].map((name) => gauge(name, reading(name, String, 1))),
    gauge('round trip', trip),
  );
}

export function transport(session: Session, until: AbortSignal): HTMLElement {
  const tempo = h('div', { class: 'tempo' });
  session.connection.subscribe('/tempo', until);
  const described = session.describe('/tempo').then(([entry]) => {
    tempo.append(boundFader(session, entry, { label: 'tempo' }, until));
  });
  session.attempt(described, until);
  const panic = button('Panic', () => session.connection.send('/server/panic'), {
    class: 'panic',
    title: 'Silences every voice',
  });
  return h('div', { class: 'transport' }, recordButton(session, until), tempo, gauges(session, until), panic);
}
