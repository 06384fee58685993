/** What comes out of the page's loudspeakers. */

import assert from 'node:assert/strict';
import type { Page } from 'playwright-core';
import { LAN_HOST, type Stagehand, eventually, press, view } from '../stagehand';

interface Ear {
  context: AudioContext;
  /** The frequency that was loudest, each time that anything was heard. */
  heard: number[];
}

/** Runs in the page. */
function eavesdrop(): void {
  const connect = Reflect.get(AudioNode.prototype, 'connect') as (to: AudioNode) => AudioNode;
  const heard: number[] = [];
  Reflect.set(window, 'ear', { heard });
  Reflect.set(AudioNode.prototype, 'connect', function (this: AudioNode, to: AudioNode) {
    if (to instanceof AudioDestinationNode) {
      const ear = connect.call(this, new AnalyserNode(to.context, { fftSize: 8192 })) as AnalyserNode;
      const spectrum = new Float32Array(ear.frequencyBinCount);
      Reflect.set(window, 'ear', { heard, context: to.context });
      setInterval(() => {
        ear.getFloatFrequencyData(spectrum);
        const peak = Math.max(...spectrum);
        if (peak > -70) heard.push((spectrum.indexOf(peak) * to.context.sampleRate) / ear.fftSize);
      }, 50);
    }
    return connect.call(this, to);
  });
}

/** Strikes again and again, as the stream may start only after a strike has died away. */
async function hears(page: Page, hertz: number, strike: () => Promise<unknown>): Promise<void> {
  const heard = () => page.evaluate(() => (Reflect.get(window, 'ear') as Ear).heard.splice(0));
  await heard();
  await eventually(
    () => strike().then(heard),
    (loudest) => loudest.some((frequency) => Math.abs(frequency - hertz) < 10),
  );
}

export async function restarting(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada', { url: stage.url.replace('127.0.0.1', LAN_HOST) });
  assert.equal(await page.evaluate(() => isSecureContext), false);
  await page.evaluate(eavesdrop);
  await press(page, 'Listen');
  await hears(page, 440, () => press(page, 'Strike before'));

  await stage.cue('stop');
  await page.getByText('Reconnecting').waitFor();
  await stage.cue('start');
  await hears(page, 660, () => press(page, 'Strike after'));
  assert.ok(await page.getByText('Reconnecting').isHidden());
  await stage.until('/server/players', (players) => players.includes('Ada'));
}

export async function soloing(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada');
  await page.evaluate(eavesdrop);
  await page.getByLabel('I hear').selectOption('only this');
  await press(page, 'Listen');
  await hears(page, 440, () => press(page, 'Strike mine'));
  await view(page, 'Conduct');
  await hears(page, 660, () => stage.meanwhile('/voice/other/strike'));
}

export async function unblocking(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada');
  await page.evaluate(eavesdrop);
  await press(page, 'Listen');
  await hears(page, 440, () => press(page, 'Strike bell'));
  await page.evaluate(() => (Reflect.get(window, 'ear') as Ear).context.suspend());
  // The click comes as the key is let go.
  await page.getByRole('button', { name: 'Tap to hear' }).press('Space', { delay: 300 });
  await page.getByRole('button', { name: 'Listen', pressed: true }).waitFor();
}
