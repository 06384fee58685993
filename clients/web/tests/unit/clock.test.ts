import assert from 'node:assert/strict';
import test from 'node:test';
import { Clock } from '../../src/tutti';

function simulation() {
  const world = { local: 1000, offset: 50 };
  const clock = new Clock(() => world.local);
  const ping = (out: number, back: number) => {
    const sent = world.local;
    const arrived = sent + out + world.offset;
    world.local += out + back;
    clock.observe(sent, arrived, arrived);
    world.local += 1.5;
  };
  return { world, ping, error: () => Math.abs(clock.now() - world.local - world.offset) };
}

void test('pings that were held up on one way do not pull the clock', () => {
  const { ping, error } = simulation();
  for (const out of [0.2, 0.002, 0.09, 0.3]) ping(out, 0.002);
  assert.ok(error() < 1e-6);
});

void test('the clock follows a drift of 200 ppm within 3 ms', () => {
  const { world, ping, error } = simulation();
  for (let count = 0; count < 500; count++) {
    world.offset += 1.5 * 200e-6;
    ping(0.002 + count * 1e-6, 0.002 + count * 1e-6);
    assert.ok(error() < 0.003);
  }
});

void test('one ping is enough after a jump, even if it is slower than those before', () => {
  const { world, ping, error } = simulation();
  ping(0.001, 0.001);
  world.offset += 3600;
  ping(0.01, 0.01);
  assert.ok(error() < 1e-6);
});
