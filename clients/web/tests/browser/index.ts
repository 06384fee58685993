/** node SCRIPT SCENE URL plays one scene against the server at that address. */

import assert from 'node:assert/strict';
import * as scenes from './scenes';
import { Stagehand } from './stagehand';

async function play(scene: keyof typeof scenes, url: string): Promise<void> {
  const stage = await Stagehand.start(url);
  try {
    await scenes[scene](stage);
  } finally {
    await stage.stop();
    assert.deepEqual(stage.mishaps, []);
  }
}

void play(process.argv[2] as keyof typeof scenes, process.argv[3]);
