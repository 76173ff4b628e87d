import assert from 'node:assert/strict';
import { test } from 'node:test';
import { slug } from '../src/slug.js';

test('a slug has no punctuation', () => {
  assert.equal(slug('Hello, World!'), 'hello-world');
});
