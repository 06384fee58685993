/** What players do at the page. tests/e2e/test_web.py sets the stage for each scene, and answers its cues. */

import assert from 'node:assert/strict';
import { readFile } from 'node:fs/promises';
import type { Page } from 'playwright-core';
import type { Instrument } from '../../src/documents';
import type * as Tutti from '../../src/tutti';
import {
  LAN_HOST,
  LAPTOP,
  PHONE,
  type Stagehand,
  drag,
  eventually,
  press,
  region,
  slider,
  touch,
  type,
  within,
} from './stagehand';

const MARKUP = '<img src=x>';

const valueOf = async (page: Page, name: string) =>
  Number(await slider(page, name).getAttribute('aria-valuenow'));
const view = (page: Page, name: string) => page.getByRole('link', { name, exact: true }).click();

/** A spot on a string, so many pixels from the name at its right end. */
async function onString(page: Page, name: string, pixels: number) {
  const { x, y } = await within(page.getByRole('button', { name: `Strike ${name}`, exact: true }));
  return { x: x - pixels, y };
}

export async function together(stage: Stagehand): Promise<void> {
  const ada = await stage.join('<b>Zoë</b>');
  const name = 'b-Zoe-b';
  const ben = await stage.join('Ben', { device: PHONE });

  await slider(ada, 'brightness').press('End');
  await eventually(
    () => valueOf(ben, 'brightness'),
    (value) => value === 1,
  );
  await type(ben, 'Value of damping', '2.5');
  await eventually(
    () => valueOf(ada, 'damping'),
    (value) => value === 2.5,
  );

  const seen = ben.locator('.ripple', { hasText: name }).first().waitFor({ state: 'attached' });
  await ada.keyboard.press('Digit1');
  await seen;

  await press(ada, 'Claim');
  await ben.getByRole('button', { name: `Held by ${name}` }).waitFor();
  await slider(ben, 'brightness').press('Home');
  await ben.getByRole('log').getByText(name).waitFor();
  await eventually(
    () => valueOf(ben, 'brightness'),
    (value) => value === 1,
  );

  await ben.getByText(`Strings ${MARKUP}`).waitFor();
  await view(ben, 'Conduct');
  await region(ben, 'Players').getByText(name).first().waitFor();
  await type(ada, 'morph-target', MARKUP);
  await ada.getByRole('log').getByText(MARKUP).waitFor();
  await region(ben, 'Traffic').getByText(MARKUP).waitFor();
  assert.equal(await ben.locator('img[src=x]').count(), 0);
  await press(ben, 'Release duo');
  await ada.getByRole('button', { name: 'Claim' }).waitFor();
}

export async function fingers(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada', { device: PHONE });
  // The middle of a string is a node of every even partial.
  const middle = async (name: string) => {
    const [{ y }, surface] = [await onString(page, name, 0), await within(region(page, 'Instrument'))];
    return { x: surface.x - 23, y };
  };
  await touch(page, [await middle('low'), await onString(page, 'high', 65)]);
  await stage.cue('touched');

  await press(page, 'poseidon');
  await slider(page, 'pan-spread').waitFor();
  assert.equal(await page.locator('.desk').getByRole('slider').count(), 10);
  const names = ['duration', 'density'];
  const before = await Promise.all(names.map((name) => valueOf(page, name)));
  const spots = await Promise.all(names.map((name) => within(slider(page, name))));
  await touch(
    page,
    spots,
    ...[20, 40].map((step) => spots.map(({ x, y }, i) => ({ x, y: i ? y + step : y - step }))),
  );
  await stage.until('/voice/poseidon/duration', ([value]) => Number(value) > 2 * before[0]);
  await stage.until('/voice/poseidon/density', ([value]) => Number(value) < before[1] / 2);
}

export async function building(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada');
  const compiled = () => page.locator('.build[data-state=done]').waitFor();
  await view(page, 'Build');
  await press(page, 'Clear');
  await press(page, '+ String');
  await type(page, 'pitch, note or Hz', 'C#4');
  await press(page, '+ Plate');

  await type(page, 'mass, kg', '-1');
  await page
    .getByRole('alert')
    .getByText(/^plate1, mass: /)
    .waitFor();
  assert.equal(await page.getByLabel('mass, kg').getAttribute('aria-invalid'), 'true');
  await type(page, 'mass, kg', '300');
  await type(page, 'pitch, note or Hz', '700');

  await press(page, '+ Joint');
  const end = page.getByRole('button', { name: 'joint 1 on string1' });
  const from = await within(end);
  await drag(page, from, {
    x: (await within(page.getByRole('button', { name: 'Select string1' }))).x,
    y: from.y,
  });
  await compiled();
  await page.getByRole('slider', { name: 'Mode whose shape is shown' }).press('ArrowRight');
  await page.locator('[aria-valuetext^="Mode 1: 277 Hz"]').waitFor();
  const picture = () =>
    page
      .getByRole('img', { name: 'The network being built' })
      .evaluate((canvas: HTMLCanvasElement) => canvas.toDataURL());
  const frames = new Set<string>();
  await eventually(
    async () => frames.add(await picture()).size,
    (different) => different > 3,
  );

  await type(page, 'Instrument name', 'mine');
  await press(page, 'Hear it');
  await stage.until('/voice/mine/level', ([level]) => Number(level) > 0);
  await press(page, 'Save');
  await page.getByText('mine is in the library').waitFor();
  const [file] = await Promise.all([page.waitForEvent('download'), press(page, 'Download')]);
  const { modal } = JSON.parse(await readFile(await file.path(), 'utf8')) as Instrument;
  assert.deepEqual(modal?.joints?.[0].to, { object: 'string1', at: [1] });
  await stage.cue('downloaded', await file.path());
}

export async function conducting(stage: Stagehand): Promise<void> {
  const page = await stage.open(LAPTOP, `${stage.url}/#key=stale`);
  await type(page, 'Your name', 'Ada');
  await press(page, 'Join');
  await page.getByRole('alert').getByText('the key is wrong').waitFor();
  assert.doesNotMatch(page.url(), /key/);
  await type(page, 'Key', 'baton-for-ada');
  await press(page, 'Join');
  await view(page, 'Conduct');
  await page.getByRole('combobox', { name: 'Instrument' }).selectOption('noise');
  await press(page, 'Add');
  await press(page, 'Mute noise');
  await type(page, 'From', 'noise');
  await type(page, 'To', 'duo');
  await press(page, 'Connect');
  await page.getByRole('button', { name: /^Disconnect noise/ }).waitFor();
  await eventually(
    () => page.getByRole('meter', { name: 'Channel 1' }).getAttribute('aria-valuenow'),
    (level) => Number(level) > 0,
  );

  const room = page.getByRole('img', { name: 'The speakers from above' });
  await drag(
    page,
    await within(page.getByRole('button', { name: 'Place duo' })),
    await within(room, 0.2, 0.44),
  );
  await stage.until('/voice/duo/aed', ([azimuth]) => Math.abs(Number(azimuth) - 90) < 5);

  await type(page, 'Preset name', 'verse');
  await type(page, 'Glide, s', '0');
  await press(page, 'Store');
  await type(page, 'Value of Gain of duo', '0.25');
  await press(page, 'Recall verse');
  await eventually(
    () => valueOf(page, 'Gain of duo'),
    (gain) => gain === 1,
  );

  await type(page, 'Target', '/voice/duo/damping');
  await press(page, 'Learn');
  await press(page, 'Record');
  await page.getByRole('button', { name: 'Record', pressed: true }).waitFor();
  await stage.cue('learning');
  await page.getByRole('button', { name: 'Unmap /1/fader3 from /voice/duo/damping' }).waitFor();
  await region(page, 'Traffic').getByText('/voice/nobody/gain').waitFor();
  await press(page, 'Record');
  await page.getByText(/^Recorded /).waitFor();

  await press(page, 'Remove noise');
  await stage.until('/graph/voices', (names) => names.join() === 'duo');
  await press(page, 'Panic');
  await stage.until('/voice/duo/level', ([level]) => level === 0);
}

export async function surfaces(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada', { device: PHONE });
  const overflows = () =>
    page.evaluate(() =>
      [...document.querySelectorAll('main, .workspace')].some((box) => box.scrollWidth > box.clientWidth),
    );
  const unlabelled = async () =>
    (await page.locator('body').ariaSnapshot()).match(
      /- (button|slider|textbox|combobox|spinbutton|checkbox|img|meter)(?! ").*/g,
    );
  const check = async () => assert.deepEqual([await overflows(), await unlabelled()], [false, null]);

  await press(page, 'reconfigurable-strings');
  await page.getByText(/ (took hold|let go)$/).waitFor();
  await check();

  await press(page, 'ambi-drum');
  await page.getByRole('button', { name: 'Strike 2', exact: true }).tap();
  await stage.until('/voice/ambi-drum/2/level', ([level]) => Number(level) > 0);
  assert.deepEqual(await stage.value('/voice/ambi-drum/1/level'), [0]);
  await check();

  await press(page, 'gutter');
  assert.match((await slider(page, 'soften').getAttribute('aria-valuetext')) ?? '', /Hz$/);
  await touch(page, [await within(page.getByRole('img', { name: 'The sound of gutter' }), 0.99, 0.5)]);
  await stage.until('/voice/gutter/mod', ([mod]) => mod === 10);
  await check();

  for (const name of ['Build', 'Conduct']) {
    await view(page, name);
    await page.getByRole('button', { name: 'Download' }).waitFor();
    await check();
  }
}

/** Notes the frequency that is loudest in whatever the page sends to its loudspeakers. */
function eavesdrop(): void {
  const connect = Reflect.get(AudioNode.prototype, 'connect') as (to: AudioNode) => AudioNode;
  Reflect.set(AudioNode.prototype, 'connect', function (this: AudioNode, to: AudioNode) {
    if (to instanceof AudioDestinationNode) {
      const ear = connect.call(this, new AnalyserNode(to.context, { fftSize: 8192 })) as AnalyserNode;
      const spectrum = new Float32Array(ear.frequencyBinCount);
      setInterval(() => {
        ear.getFloatFrequencyData(spectrum);
        const peak = Math.max(...spectrum);
        const hertz = (spectrum.indexOf(peak) * to.context.sampleRate) / ear.fftSize;
        document.body.dataset.heard = String(peak > -70 ? hertz : 0);
      }, 50);
    }
    return connect.call(this, to);
  });
}

export async function restarting(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada', { url: stage.url.replace('127.0.0.1', LAN_HOST) });
  const hears = (hertz: number) =>
    eventually(
      () => page.locator('body').getAttribute('data-heard'),
      (heard) => Math.abs(Number(heard) - hertz) < 10,
    );
  assert.equal(await page.evaluate(() => isSecureContext), false);
  await page.evaluate(eavesdrop);
  await press(page, 'Listen');
  await press(page, 'Strike before');
  await hears(440);

  await stage.cue('stop');
  await page.getByText('Reconnecting').waitFor();
  await stage.cue('start');
  await press(page, 'Strike after');
  await hears(660);
  assert.ok(await page.getByText('Reconnecting').isHidden());
  await stage.until('/server/players', (players) => players.includes('Ada'));
}

export async function importing(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada');
  const outcome = await page.evaluate(async (url) => {
    const { Connection } = (await import(`${url}/tutti.js`)) as typeof Tutti;
    // This machine's clock is the server's, so the page is given a wrong one.
    Reflect.defineProperty(performance, 'timeOrigin', { value: 1e9 });
    const tutti = new Connection(url, { name: 'script' });
    await tutti.ready();
    await tutti.run('/graph/add', 'tick', '{"version": 1, "modes": {"freq": [3000], "t60": [0.02]}}');
    const refusal = await tutti.run('/graph/remove', 'tock').catch((error: Error) => error.message);
    const start = tutti.clock.now() + 1;
    for (const time of [start + 0.25, start]) tutti.sendAt(time, '/voice/tick/strike', 1);
    return { refusal, gain: await tutti.ask('/voice/tick/gain') };
  }, stage.url);
  assert.match(outcome.refusal ?? '', /tick/);
  assert.deepEqual(outcome.gain, [1]);
  await stage.cue('scheduled');
}
