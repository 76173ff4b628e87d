import type { Mode } from './session.ts';

/**
 * A rough class for a human prompt, and one line on how to treat it. The first row that matches wins. A hint is sent
 * only in the `modes` whose role neither says it already nor says otherwise.
 */
const INTENTS: { intent: string; pattern: RegExp; hint: string; modes: Mode[] }[] = [
  {
    intent: 'a design question',
    pattern:
      /\b(should (we|i)|trade-?offs?|pros and cons|architect\w*|best (way|approach)|which is better|how (should|would))\b|应该|架构|どちらが/i,
    hint: 'weigh the options against the code and recommend one; consult Oracle if it is hard to undo',
    modes: ['planning', 'orchestrating'],
  },
  {
    intent: 'exploratory',
    pattern:
      /^\s*(how|where|why|what|which|who|find|explain|show|list|does|is there)\b|为什么|在哪|怎么|どこ|なぜ|어디|왜/i,
    hint: 'answer it before you go on',
    modes: ['planning', 'orchestrating'],
  },
  {
    intent: 'trivial',
    pattern: /\b(typo|one-?liner|bump)\b/i,
    hint: 'one quick task will do, with no research',
    modes: ['ultrawork'],
  },
];

export function intentHint(prompt: string, mode: Mode): string | undefined {
  const row = INTENTS.find(({ pattern }) => pattern.test(prompt.slice(0, 2000)));
  return row?.modes.includes(mode) ? `This prompt reads as ${row.intent}: ${row.hint}.` : undefined;
}
