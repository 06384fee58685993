import assert from 'node:assert/strict';
import test from 'node:test';
import { Pacer } from '../../src/listen/pacer';

const [RATE, PACKET] = [48000, 480];

for (const drift of [-500e-6, 0, 500e-6]) {
  void test(`ten minutes of jittery packets join without a seam at a drift of ${drift}`, () => {
    const pacer = new Pacer(RATE);
    let end: number | undefined;
    for (let count = 0; count < 60000; count++) {
      const now = count * PACKET * (1 + drift) + 700 * (1 - Math.cos(count / 3));
      const slot = pacer.admit(PACKET, now);
      assert.ok(slot && slot.start >= now && slot.start - now < 0.15 * RATE);
      assert.equal(slot.start, end ?? slot.start);
      end = slot.start + slot.frames;
    }
  });
}

void test('after a stall the backlog is dropped, not played late for ever', () => {
  const pacer = new Pacer(RATE);
  pacer.admit(PACKET, 0);
  const now = 3 * RATE;
  const starts = Array.from({ length: 300 }, () => pacer.admit(PACKET, now)?.start ?? now);
  assert.ok(Math.min(...starts) >= now && Math.max(...starts) < now + 0.5 * RATE);
});
