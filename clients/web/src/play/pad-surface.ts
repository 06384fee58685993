/** A pad for each thing that can be struck. The middle of a pad is loudest. */

import { h } from '../ui/dom';
import { clamp, loudness, noteName } from '../ui/numbers';
import { ripple } from './ripples';
import type { Voice } from './voice';

/** The triggers that deserve a pad. Plain `strike` only repeats the first of the others. */
export function padsOf(voice: Voice): string[] {
  const strikes = voice
    .named('trigger')
    .map(([name]) => name)
    .filter((name) => /(^|\/)strike$/.test(name));
  const others = strikes.filter((name) => name !== 'strike');
  return others.length > 1 || !strikes.includes('strike') ? others : ['strike'];
}

function pad(voice: Voice, name: string, first: boolean): HTMLElement {
  const title = name.replace(/\/?strike$/, '');
  const under = (parameter: string) => (title ? `${title}/${parameter}` : parameter);
  const note = h('small');
  const onpointerdown = ({ clientX, clientY }: PointerEvent) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    const offCentre = 2 * Math.hypot((clientX - x) / width - 0.5, (clientY - y) / height - 0.5);
    voice.strike(name, clamp(1.1 - offCentre, 0.15, 1));
  };
  const onclick = (event: MouseEvent) => event.detail === 0 && voice.strike(name);
  const label = `Strike ${title || voice.name}`;
  const element: HTMLElement = h(
    'button',
    { type: 'button', class: 'pad', 'aria-label': label, onpointerdown, onclick },
    h('span', {}, title || voice.name),
    note,
  );

  const tune = () => {
    const hertz = voice.number(under('freq')) * 2 ** (voice.number('transpose') / 12);
    note.textContent = hertz > 0 ? noteName(hertz) : '';
  };
  voice.watch(under('freq'), tune);
  voice.watch('transpose', tune);

  const glow = (level: number) => element.style.setProperty('--level', loudness(level).toFixed(2));
  const own = title ? voice.entry(under('level')) : undefined;
  if (own?.kind === 'reading')
    voice.session.follow(own.address, ([level]) => glow(Number(level)), voice.until);
  else voice.onLevel(glow);

  voice.touches.on((touch) => {
    if (touch.name !== name && !(title ? first && touch.name === 'strike' : touch.name.endsWith('/strike')))
      return;
    ripple(element, { x: element.clientWidth / 2, y: element.clientHeight / 2 }, touch.player);
  });
  return element;
}

export function padSurface(voice: Voice): HTMLElement {
  const names = padsOf(voice);
  const element = h('div', { class: 'pads' }, ...names.map((name, index) => pad(voice, name, index === 0)));
  voice.bindDigits(names.map((name) => () => voice.strike(name)));

  const observer = new ResizeObserver(([{ contentRect }]) => {
    const size = (columns: number) =>
      Math.min(contentRect.width / columns, contentRect.height / Math.ceil(names.length / columns), 320);
    const [columns] = names.map((_, index) => index + 1).sort((a, b) => size(b) - size(a));
    element.style.setProperty('--columns', String(columns));
    element.style.setProperty('--size', `${Math.floor(size(columns))}px`);
  });
  observer.observe(element);
  voice.until.addEventListener('abort', () => observer.disconnect());
  return element;
}
