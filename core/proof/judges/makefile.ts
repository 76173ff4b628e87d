import { soundsLikeACheck } from './names.ts';
import type { Part } from './parts.ts';

interface Block {
  text: string;
  variable?: string;
  targets: string[];
  needs: string[];
}

const words = (text = '') => text.split(/\s+/).filter(Boolean);

/** A rule with its recipe, an assignment, or any other line. */
function blocksOf(makefile: string): Block[] {
  const blocks: Block[] = [];
  for (const line of makefile.split(/(?<=(?<!\\\r?)\n)/)) {
    const last = blocks.at(-1);
    const variable = /^(?:(?:export|override)\s+)*([\w.-]+)\s*[:+?!]*=/.exec(line)?.[1];
    const rule = variable ? undefined : /^([^\s#:][^#:]*)::?([^#;]*)/.exec(line);
    if (last?.targets.length && /^(?:\t|#|\s*$)/.test(line)) last.text += line;
    else blocks.push({ text: line, variable, targets: words(rule?.[1]), needs: words(rule?.[2]) });
  }
  return blocks;
}

const buildsSomething = (target: string) => /[./%]|^(?:all|build|dist|install|compile|generate)$/.test(target);

/** The rules that check are judges, with the variables that they use. The rules that build are source. */
export function makefileParts(makefile: string, goals: Set<string>): Part[] {
  const blocks = blocksOf(makefile);
  const checks = (target: string) => !buildsSomething(target) && (goals.has(target) || soundsLikeACheck(target));
  const judges = new Set(blocks.filter(({ targets }) => targets.some(checks)));
  for (const { text } of judges)
    for (const block of blocks)
      if (block.variable && [`$(${block.variable}`, `\${${block.variable}`].some((use) => text.includes(use)))
        judges.add(block);
  return blocks.map((block) => {
    const name = block.variable ?? block.targets.join(' ');
    const isJudge = judges.has(block) || /^(?:\.PHONY|\.IGNORE|SHELL|MAKEFLAGS)$/.test(name);
    const text = block.text.endsWith('\n') ? block.text : `${block.text}\n`;
    return { text, judge: isJudge ? name : undefined, isHarmless: !/^(?:\.IGNORE|SHELL|MAKEFLAGS)$/.test(name) };
  });
}

/** The shell lines that these goals run, or the first goal if none is given. */
export function recipesOf(makefile: string, goals: string[]): string[] {
  const rules = blocksOf(makefile).filter(({ targets }) => targets.length && !targets[0]?.startsWith('.'));
  const wanted = new Set(goals.length ? goals : rules[0]?.targets);
  const rulesFor = (goal: string) => rules.filter(({ targets }) => targets.includes(goal));
  for (const goal of wanted) for (const need of rulesFor(goal).flatMap(({ needs }) => needs)) wanted.add(need);
  const recipes = [...wanted].filter((goal) => !buildsSomething(goal)).flatMap(rulesFor);
  return recipes.flatMap(({ text }) =>
    [...text.replace(/\\\r?\n/g, ' ').matchAll(/^\t[@+-]*(.*)/gm)].map(([, line = '']) => line),
  );
}
