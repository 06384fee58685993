import assert from 'node:assert/strict';
import test from 'node:test';
import { Draft, pointsOf } from '../../src/build/draft';

const objectsInUse = (draft: Draft) =>
  new Set(
    draft
      .parts()
      .flatMap(pointsOf)
      .map(({ object }) => object),
  );

void test('what is attached to an object follows its name, and goes with it', () => {
  const draft = Draft.starter();
  const before = draft.text;
  draft.rename(draft.network.objects[0], 'board');
  assert.deepEqual(objectsInUse(draft), new Set(['board', 'string1', 'string2']));
  assert.throws(() => draft.rename(draft.network.objects[1], 'board'), /already/);
  draft.remove(draft.network.objects[0]);
  assert.deepEqual(objectsInUse(draft), new Set(['string2']));
  draft.step(-2);
  assert.equal(draft.text, before);
});

void test('a document that cannot be drawn is refused, and the draft stays', () => {
  const draft = Draft.starter();
  const before = draft.text;
  const objects = [{ name: 'a', shape: 'string' }];
  const networks = [
    { objects: 3 },
    { objects: [null] },
    { objects, joints: [{}] },
    { objects, inputs: 3 },
    { objects, pickups: [{ name: 'p', points: [1] }] },
  ];
  for (const document of [null, 7, { grain: {} }, ...networks.map((modal) => ({ modal }))]) {
    assert.throws(() => draft.replace(document), /modal/);
  }
  assert.equal(draft.text, before);
});
