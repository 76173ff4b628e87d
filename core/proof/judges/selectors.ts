import { posix } from 'node:path';
import type { Parted } from './parting.ts';

/** The ways in which a runner is told which tests to run. */

/** A file or folder, in each place where the command may mean it, and perhaps one test in it. */
export interface Selection {
  places: string[];
  test?: string;
}

function selected(word: string, previous = '', exists: (path: string) => boolean): { path: string; test?: string } {
  if (previous === '--test' && /^[\w-]+$/.test(word)) {
    const target = [`tests/${word}.rs`, `tests/${word}/main.rs`].find(exists);
    if (target) return { path: target };
  }
  const names = /^\w+(?:\.\w+)*$/.test(word) && !exists(word) ? word.split('.') : [];
  for (let end = names.length; end > 0; end--) {
    const module = `${names.slice(0, end).join('/')}.py`;
    if (exists(module)) return { path: module, test: names.slice(end).at(-1) };
  }
  const [path = '', ...inner] = word.replace(/(?<=::.*)\[.*/s, '').split('::');
  return { path, test: inner.at(-1) };
}

/** Reads a path, pytest's `a.py::test_b`, unittest's `a.Case.test_b` or Cargo's `--test a`. */
export function selectionOf({ reach, newEntries }: Parted, word: string, previous?: string): Selection {
  if (word.startsWith('-')) return { places: [] };
  const placesOf = (path: string) => [...reach.folders].map((folder) => posix.join(folder, path));
  const { path, test } = selected(word, previous, (each) => placesOf(each).some((place) => newEntries.has(place)));
  return { places: placesOf(path), test };
}
