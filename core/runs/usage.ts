import type { Run, TaskRecord } from './record.ts';

export interface Tokens {
  input: number;
  output: number;
  cacheRead: number;
  cacheWrite: number;
}

export interface Usage {
  models: Record<string, Tokens>;
  /** Only where the host reports it. */
  costUsd?: number;
}

export function addUp(parts: Usage[]): Usage {
  const models = new Map<string, Tokens>();
  for (const [model, tokens] of parts.flatMap((part) => Object.entries(part.models))) {
    const sum = models.get(model) ?? { input: 0, output: 0, cacheRead: 0, cacheWrite: 0 };
    for (const kind of Object.keys(sum) as (keyof Tokens)[]) sum[kind] += tokens[kind];
    models.set(model, sum);
  }
  const costs = parts.flatMap(({ costUsd }) => costUsd ?? []);
  return { models: Object.fromEntries(models), costUsd: costs.length ? costs.reduce((a, b) => a + b) : undefined };
}

export const usageOfTask = ({ usage = {} }: TaskRecord): Usage => addUp(Object.values(usage));

export const usageOfRun = ({ usage = {}, tasks }: Run): Usage =>
  addUp([...Object.values(usage), ...Object.values(tasks).map(usageOfTask)]);
