import { listOf } from '../../text/format.ts';
import { changesOnlyComments } from '../emptying/empty.ts';
import { type Parted, pathsOf, sourceOf } from '../judges/parting.ts';
import type { Doubt } from '../types.ts';

const SUPPRESSION =
  /@ts-(?:ignore|nocheck|expect-error)|(?:eslint|oxlint)-disable|biome-ignore|\bnoqa\b|(?:type|mypy|pyright): ?ignore|pylint: ?(?:disable|skip)/g;

const countIn = (text: string) => text.match(SUPPRESSION)?.length ?? 0;

/** A comment that turns a checker off makes its check pass, so every trial would take it for a fix. */
export async function onlySuppresses(parted: Parted): Promise<Doubt | undefined> {
  const source = sourceOf(parted);
  const hushed = source.filter(({ oldText, newText }) => countIn(newText) > countIn(oldText));
  if (!hushed.length || !(await Promise.all(source.map(changesOnlyComments))).every(Boolean)) return undefined;
  return {
    kind: 'no-change',
    detail: `Only comments changed in the source, and those in ${listOf(pathsOf(hushed), 6)} turn a checker off.`,
  };
}
