import { colour, print, wrap } from '../cli/terminal.ts';
import type { Heard, Part, Script } from '../harness/model.ts';
import type { Move, ToolUse } from '../harness/moves.ts';

/** Prints a scripted session as it happens. */

const LABEL = 9;
const MAX_LINES = 20;

export function narrator(root: string) {
  function line(who: string, text: string, paint = colour.reset): void {
    const tidy = text
      .replaceAll(`file://${encodeURI(root)}/`, '')
      .replaceAll(`${root}/`, '')
      .replaceAll(root, 'the project')
      .replace(/^.*\[sisyphus\] /, '');
    const rows = tidy
      .split('\n')
      .filter(
        (row) =>
          row.trim() &&
          !/^```|^\s+at |^Node\.js v|^node:internal|triggerUncaught|^\s*\^$|^(?:diff --git|index |--- |\+\+\+ |@@ )/.test(
            row,
          ),
      );
    const shown = rows.length > MAX_LINES ? [...rows.slice(0, MAX_LINES - 8), '…', rows.at(-1)] : rows;
    print(`${colour.bold(who.padEnd(LABEL))}${paint(wrap(shown.join('\n'), LABEL, 80))}`);
  }

  function describe({ name, input }: ToolUse): string {
    const { command, file_path, prompt, task, status, plan_name } = input as Record<string, string | undefined>;
    return `${name.replace(/^mcp__.*__/, '')} ${command ?? file_path ?? prompt ?? plan_name ?? (task ? `task ${task} ${status}` : '')}`;
  }

  function answerTo(move: Move, heard: Heard): void {
    for (const { text, isError } of heard.results) {
      const result = text.split('<system-reminder>')[0] ?? '';
      if (isError) line('refused', result, colour.red);
      else if (
        /boulder_init|plan_save/.test(
          [move]
            .flat()
            .map((each) => (typeof each === 'string' ? '' : each.name))
            .join(),
        )
      )
        line('plugin', result, colour.green);
    }
    for (const [verdict] of heard.text.matchAll(/The worker for task .*/g)) line('plugin', verdict, colour.green);
    const sentBack = /\[sisyphus\] ((?:Your check passes|The task is not done).*?Then give your whole report)/is.exec(
      heard.text,
    )?.[1];
    if (sentBack) line('plugin', sentBack.replace(/\n[^\n]*$/, ''), colour.yellow);
  }

  async function* narrated(who: string, part: Part): Part {
    for (let step = await part.next(); !step.done; ) {
      const move = step.value;
      for (const each of [move].flat()) line(who, typeof each === 'string' ? `"${each}"` : describe(each));
      const heard: Heard | undefined = yield move;
      if (heard) answerTo(move, heard);
      step = await part.next(heard);
    }
  }

  const narrate = ({ lead, subagent }: Script): Script => ({
    lead: (first) => narrated('claude', lead(first)),
    subagent:
      subagent &&
      ((first) => {
        const task = /\[task (\w+)\]/.exec(first.text)?.[1];
        if (task) line('plugin', `Briefed a worker for task ${task}, on ${first.model}.`, colour.green);
        return narrated(task ? `worker ${task}` : 'metis', subagent(first));
      }),
  });

  return { line, narrate };
}
