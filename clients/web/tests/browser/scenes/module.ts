/** A script of one's own that imports `/tutti.js`. */

import assert from 'node:assert/strict';
import type * as Tutti from '../../../src/tutti';
import type { Stagehand } from '../stagehand';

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
    return { start, refusal, gain: await tutti.ask('/voice/tick/gain') };
  }, stage.url);
  assert.match(outcome.refusal ?? '', /tick/);
  assert.deepEqual(outcome.gain, [1]);
  await stage.cue('scheduled', outcome.start);
}

export async function overlapping(stage: Stagehand): Promise<void> {
  const page = await stage.join('Ada');
  const voices = await page.evaluate(async (url) => {
    const { Connection } = (await import(`${url}/tutti.js`)) as typeof Tutti;
    const tutti = new Connection(url, { name: 'script' });
    await tutti.ready();
    tutti.send('/graph/add', 'quick', 'noise');
    await tutti.run('/graph/add', 'slow', 'plate-five-strings');
    return (await fetch('/graph/voices?VALUE')).json() as Promise<unknown>;
  }, stage.url);
  assert.deepEqual(voices, { VALUE: ['quick', 'slow'] });
}
