import assert from 'node:assert/strict';
import test from 'node:test';
import { noteName, parseValue, withUnit } from '../../src/ui/numbers';

void test('a readout reads back as its value', () => {
  const values: [number, string][] = [
    [0.0125, 's'],
    [2, 's'],
    [1250, 'Hz'],
    [-30, 'degrees'],
    [7, 'semitones'],
    [20, '/s'],
    [1e-7, ''],
  ];
  for (const [value, unit] of values)
    assert.ok(Math.abs(parseValue(withUnit(value, unit), unit) / value - 1) < 1e-9);
});

void test('a frequency takes note names, and nonsense is no number', () => {
  assert.equal(parseValue('a3', 'Hz'), 220);
  assert.equal(parseValue('Bb4-100', 'Hz'), 440);
  assert.equal(noteName(261.6), 'C4');
  for (const text of ['', 'loud', '3 ms', 'H4']) assert.ok(Number.isNaN(parseValue(text, 'Hz')));
});

void test('a comma is a decimal point unless it may group thousands', () => {
  assert.deepEqual(
    ['0,125', '1,5 kHz', '440,25', '1,000', '12,500 Hz'].map((text) => parseValue(text, 'Hz')),
    [0.125, 1500, 440.25, NaN, NaN],
  );
});
