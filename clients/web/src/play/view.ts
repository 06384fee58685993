import type { Instrument, Sketch } from '../documents';
import { EVERYONE } from '../listen/monitor';
import { type Session, rows } from '../session';
import { button, fill, h, hint, setPressed, toggle } from '../ui/dom';
import { Children, renewable } from '../ui/lifetime';
import { loudness } from '../ui/numbers';
import { Kept } from '../ui/storage';
import { fieldSurface } from './field-surface';
import { MassSurface } from './mass-surface';
import { NetworkSurface } from './network-surface';
import { padSurface, padsOf } from './pad-surface';
import { parameterList } from './parameters';
import { preferences } from './preferences';
import { Voice } from './voice';

export const chosenVoice = new Kept<string>('tutti-voice', 'sessionStorage');

/** A patch is played through the last voice in it, which is the one that is heard. */
async function innermost(
  session: Session,
  given: Instrument | string,
  path: string,
): Promise<[Instrument, string]> {
  const library = typeof given === 'string' ? given : given.library;
  if (library)
    return innermost(session, await session.http.json(`/api/library/instruments/${library}`), path);
  const last = (given as Instrument).patch?.voices.at(-1);
  return last ? innermost(session, last.instrument, `${path}/${last.name}`) : [given as Instrument, path];
}

function surfaceOf(voice: Voice, sketch: Sketch | undefined): HTMLElement {
  const { modal, modes } = voice.instrument;
  if (modal) return new NetworkSurface(voice, modal).element;
  if (sketch) return new MassSurface(voice, sketch).element;
  return modes || padsOf(voice).length > 1 ? padSurface(voice) : fieldSurface(voice);
}

function claimButton({ session, name, until }: Voice): HTMLElement {
  const element = toggle('Claim', (on) => session.run(on ? '/server/claim' : '/server/release', name), {
    title: 'Keeps the other players from playing this voice',
  });
  session.follow(
    '/server/claims',
    (args) => {
      const holder = rows(args, 2).find(([target]) => target === name)?.[1];
      const mine = holder === session.identity.name;
      element.textContent = holder === undefined ? 'Claim' : mine ? 'Yours' : `Held by ${holder}`;
      element.disabled = holder !== undefined && !mine;
      setPressed(element, mine);
    },
    until,
  );
  return element;
}

async function openVoice(session: Session, name: string, until: AbortSignal): Promise<HTMLElement[]> {
  const root = `/voice/${name}`;
  session.connection.subscribe(root, until);
  const [entries, document] = await Promise.all([
    session.describe(root),
    session.http.json<Instrument>(`/api/voices/${name}/instrument`),
  ]);
  const [instrument, path] = await innermost(session, document, root);
  const sketch = document.mass && (await session.http.json<Sketch>(`/api/voices/${name}/sketch`));
  until.throwIfAborted();
  const voice = new Voice(session, name, path, instrument, entries, until);
  const surface = h('section', { class: 'surface', 'aria-label': 'Instrument' }, surfaceOf(voice, sketch));
  const kind = String(session.value(`${root}/instrument`)?.[0] ?? '');
  const { main, folded } = parameterList(voice);
  const side = h(
    'aside',
    { class: 'side', 'aria-label': 'Controls' },
    h('header', {}, h('h2', {}, name, kind !== name && h('small', {}, kind)), claimButton(voice)),
    document.description && hint(document.description),
    ...main,
    preferences(voice),
    ...folded,
  );
  return [surface, side];
}

function emptyStage(session: Session): HTMLElement {
  const advice = session.conducts
    ? h(
        'p',
        {},
        h('a', { href: '#conduct' }, 'Add a voice'),
        ' or ',
        h('a', { href: '#build' }, 'build one'),
        '.',
      )
    : h('p', {}, 'Voices appear here as the conductor adds them.');
  return h('section', { class: 'surface empty' }, h('h2', {}, 'The stage is empty'), advice);
}

export function playView(session: Session, until: AbortSignal): HTMLElement {
  const nav = h('nav', { class: 'chips', 'aria-label': 'Voices' });
  const body = h('div', { class: 'workspace' });
  const renew = renewable(until);
  let current: string | undefined;

  const open = (name: string | undefined) => {
    current = name;
    for (const chip of nav.children) setPressed(chip, chip.textContent === name);
    const shown = renew();
    if (name === undefined) return fill(body, emptyStage(session));
    session.attempt(
      openVoice(session, name, shown).then((parts) => shown.aborted || fill(body, ...parts)),
      shown,
    );
  };
  const chip = (name: string, listed: AbortSignal) => {
    const element = button(name, () => {
      chosenVoice.set(name);
      open(name);
    });
    setPressed(element, name === current);
    const glow = (level: number) => element.style.setProperty('--level', loudness(level).toFixed(1));
    session.watch(`/voice/${name}/level`, ([level]) => glow(Number(level)), listed);
    return { element };
  };
  const chips = new Children(nav, chip, until);

  session.connection.subscribe('/voice/*/level', until);
  session.follow(
    '/graph/voices',
    (args) => {
      const names = args.map(String);
      chips.show(names);
      const wanted = [chosenVoice.get(), current].find((name) => name && names.includes(name)) ?? names[0];
      if (wanted !== current || wanted === undefined) open(wanted);
    },
    until,
  );
  session.connection.paths.on(({ command, path }) => {
    if (command !== 'PATH_REMOVED' && path === `/voice/${current}`) open(current);
  }, until);
  // The other views have no "I hear" that would explain a voice's silence.
  until.addEventListener('abort', () => session.monitor.setMix(EVERYONE));
  return h('div', { class: 'play' }, nav, body);
}
