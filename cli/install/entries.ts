import { posix } from 'node:path';

/**
 * The bundles are in `dist/code/` and have no extension, so a project's linters and compilers take no notice of them.
 * An entry, such as `dist/server.cjs`, is what Node is given to run, and only leads to the bundle of the same name.
 */

export const CODE = 'dist/code';
/** Begins the name of a bundle that others load. */
export const PART = 'part-';

/** ESLint warns of a directive that silences nothing, so the second line gives the first something to silence. */
const SILENCE = `/* eslint-disable */
/* eslint no-restricted-syntax: ["error", "CallExpression"] */
// @ts-nocheck
`;

/**
 * ESLint 9 cannot be told from within a folder to skip it, and no comment silences "this file is not in your tsconfig".
 * Where it runs, an entry is a folder with a `package.json`, which `node ENTRY` runs just the same.
 */
export function entryFile(entry: string, shape: 'file' | 'folder'): [name: string, content: Buffer] {
  const bundle = posix.join(CODE, posix.basename(entry, '.cjs'));
  return shape === 'file'
    ? [entry, Buffer.from(`${SILENCE}require('./${posix.relative(posix.dirname(entry), bundle)}');\n`)]
    : [`${entry}/package.json`, Buffer.from(`{\n  "main": "${posix.relative(entry, bundle)}"\n}\n`)];
}
