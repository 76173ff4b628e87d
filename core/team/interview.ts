import { lines, sentences } from '../text/format.ts';

/** Interview tags, after version 1.4 of the Viable Prompt Protocol. */

const STAGES = {
  g: 'Stay with concepts: the goal, the approaches and what sets them apart. Write no plan and no whole file.',
  q: 'Ask the few broad questions that would remove the most doubt. Write no plan yet.',
  o: 'Show a complete draft of the plan in your reply, with its assumptions and checks. Do not save it yet.',
  c: 'Critique the latest draft, or what is agreed so far, and ask fine questions on its faults and gaps, 25 at most.',
  o_f: 'The user accepts: finish the plan as after "Make it a plan", and save it with plan_save. Close with brief reasons and what it must pass.',
};
type Stage = keyof typeof STAGES;

const REMARKS: Record<string, string> = {
  correct: 'The user agrees with your last reply: build on it, and be brief.',
  incorrect: 'The user finds your last reply wrong: do not repeat it, but go at it another way.',
  minor: 'The change is minor: keep the scope.',
  major: 'The change is major: you may reframe the work.',
};
const CYCLES = 3;

/** Where an interview stands. A locus is the line of thought since the last jump. */
export interface Interview {
  locus: number;
  cycle: number;
  /** The stages of this cycle so far. */
  visited: Stage[];
  /** The replies of each stage in this locus. */
  replies: Partial<Record<Stage, number>>;
}

export interface Tagged {
  tag: string;
  modifiers: string[];
  /** The prompt without them. */
  rest: string;
}

/** A modifier may end in the punctuation of the sentence that it opens. */
const TAGGED = /^\s*(!?)<(g|q|o|c|o_f|e|e_o)>(?!<)((?:[ \t]*--(?:<\w+>|\w[\w-]*)[,.:;!?，。：；、]*)*)(.*)$/s;

/** `<q>` and `<g>` are also HTML and SVG, and pasted markup has the closing tag too. */
export function readTag(prompt: string): Tagged | undefined {
  const [, bang, tag, given = '', rest = ''] = TAGGED.exec(prompt) ?? [];
  if (!tag || (!bang && rest.includes(`</${tag}>`))) return undefined;
  return { tag, modifiers: given.match(/(?<=--)(?:<\w+>|\w[\w-]*)/g) ?? [], rest: rest.trim() };
}

const isStage = (name: string): name is Stage => Object.hasOwn(STAGES, name);

/** The stage that a tag leads to, or what is wrong with it. */
function routeOf({ tag, modifiers }: Tagged): { stage: Stage; jumps: boolean } | string {
  const has = (name: string) => modifiers.includes(name);
  const targets = modifiers.map((each) => each.replace(/^<(.*)>$/, '$1')).filter(isStage);
  const unknown = modifiers.find((each) => !Object.hasOwn(REMARKS, each) && !isStage(each.replace(/^<(.*)>$/, '$1')));
  const [target] = targets;
  if (unknown) return `--${unknown.slice(0, 40)} is not a modifier`;
  if (has('correct') && has('incorrect')) return '--correct and --incorrect exclude each other';
  if (has('minor') && has('major')) return '--minor and --major exclude each other';
  if (targets.length > 1) return 'a jump goes to one stage';
  if (target && (tag === 'e' || (tag === 'o' && has('correct')))) return { stage: target, jumps: true };
  if (target) return 'only <e> and "<o> --correct" can name a stage to go to';
  if (tag === 'e_o') return { stage: 'o', jumps: true };
  if (!isStage(tag)) return '<e> needs the stage to jump to';
  return { stage: tag === 'o_f' && has('incorrect') ? 'c' : tag, jumps: false };
}

/** A cycle ends with a critique, or when a stage comes round again. Accepting the plan starts none. */
function advance(before: Interview | undefined, stage: Stage, jumps: boolean): Interview {
  const fresh = { locus: (before?.locus ?? 0) + 1, cycle: 1, visited: [], replies: {} };
  const { locus, cycle, visited, replies }: Interview = before && !jumps ? before : fresh;
  const turns = stage !== 'o_f' && (visited.includes(stage) || visited.includes('c'));
  return {
    locus,
    cycle: turns ? cycle + 1 : cycle,
    visited: turns ? [stage] : [...new Set([...visited, stage])],
    replies: { ...replies, [stage]: (replies[stage] ?? 0) + 1 },
  };
}

function frame({ locus, cycle, replies }: Interview, stage: Stage, subject: string): string {
  const name = locus > 1 ? `${subject}-${locus}` : subject;
  return lines(
    `For this reply only, make <${stage}> its first line and this its last, with N the number of assumptions that you state, and Sources=web if you cite the web:`,
    `[Version=v1.4 | Tag=${stage}_${replies[stage]} | Sources=none | Assumptions=N | Cycle=${Math.min(cycle, CYCLES)}/${CYCLES} | Locus=${name}]`,
  );
}

/** What the planner is told for a tagged prompt, and where the interview then stands. A faulty tag moves nothing. */
export function answerTag(
  before: Interview | undefined,
  tagged: Tagged,
  subject: string,
): { interview: Interview | undefined; instruction: string } {
  const route = routeOf(tagged);
  if (typeof route === 'string') {
    const { replies } = advance(before, 'c', false);
    const fault = `The user's interview tag is faulty: ${route}. Say only that, in one line, with a valid first line such as "<q> --minor" or "<e> --<g>".`;
    const standing = { locus: 1, cycle: 1, visited: [], ...before, replies };
    return { interview: before, instruction: lines(fault, frame(standing, 'c', subject)) };
  }
  const { stage, jumps } = route;
  const interview = advance(before, stage, jumps);
  const isStuck = stage !== 'o_f' && interview.cycle + (stage === 'c' ? 1 : 0) > CYCLES;
  const task = sentences(
    "The user's tag sets the stage of the interview.",
    STAGES[stage],
    ...tagged.modifiers.map((modifier) => REMARKS[modifier]),
    tagged.tag === 'e_o' && 'The user skips the questions: state what you assume in their place.',
    tagged.tag === 'o_f' && stage === 'c' && 'List what keeps the plan from being final, and do not save it.',
    isStuck &&
      'Three cycles have passed without agreement: suggest a jump, "<e> --<g>" to begin afresh at that or another stage, or "<e_o>" for a draft at once.',
  );
  return { interview, instruction: lines(task, frame(interview, stage, subject)) };
}
