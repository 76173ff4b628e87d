import type { Tokens, Usage } from '../runs/usage.ts';

const compact = (n: number) => n.toLocaleString('en', { notation: 'compact', maximumFractionDigits: 1 });
const total = ({ input, output, cacheRead, cacheWrite }: Tokens) => input + output + cacheRead + cacheWrite;

export const dollars = (usd: number): string => `$${usd.toFixed(2)}`;

/** A line for each model, and one for the cost where the host has reported it. */
export function describeUsage({ models, costUsd }: Usage): string[] {
  const rows = Object.entries(models).map(
    ([model, { input, output, cacheRead, cacheWrite }]) =>
      `${model}: ${compact(input)} in, ${compact(output)} out, ${compact(cacheRead)} cache read, ${compact(cacheWrite)} cache written`,
  );
  return costUsd === undefined ? rows : [...rows, `${dollars(costUsd)}, as Claude Code reports it`];
}

/** Such as "41.2K tokens on claude-sonnet-5". Empty if nothing is known. */
export function usageInBrief({ models, costUsd }: Usage): string {
  const parts = Object.entries(models).map(([model, tokens]) => `${compact(total(tokens))} tokens on ${model}`);
  return [...parts, ...(costUsd === undefined ? [] : [dollars(costUsd)])].join(', ');
}
