import assert from 'node:assert/strict';
import test from 'node:test';
import { decode, encode, encodeBundle } from '../../src/tutti';

const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

void test('a message is laid out as OSC 1.0 says', () => {
  const packet = encode({ address: '/abc', args: [-1, 0.5, 'é'] });
  assert.equal(
    hex(packet),
    ['2f61626300000000', '2c69667300000000', 'ffffffff', '3f000000', 'c3a90000'].join(''),
  );
});

void test('a time tag counts seconds and their fraction from 1900', () => {
  assert.equal(hex(encodeBundle(1.25, []).subarray(8)), '83aa7e8140000000');
});

void test('a bundle decodes to its messages, whatever the length of their strings', () => {
  const messages = ['', 'a', 'ab', 'abc', 'abcd', '🎻'].map((text) => ({
    address: '/x',
    args: [text, 2 ** 40, 7],
  }));
  assert.deepEqual(decode(encodeBundle(0, messages)), messages);
});

void test('a packet that is cut short or lies about a length is refused', () => {
  const packet = encode({ address: '/x', args: ['text', 3] });
  for (let length = 5; length < packet.length; length++)
    assert.throws(() => decode(packet.subarray(0, length)));
  const bundle = encodeBundle(0, [{ address: '/x', args: [] }]);
  new DataView(bundle.buffer).setInt32(16, -4);
  assert.throws(() => decode(bundle), /cut short/);
});
