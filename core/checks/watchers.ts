import { stripVTControlCharacters } from 'node:util';

const WAITING =
  /(?:wait|watch)ing for (?:file )?changes|^Watch Usage|press h to show help|^(?:Completed|Failed) running '|^\[Finished running/im;
/** A test may have those words in its name. */
const TEST_LINE = /^\s*(?:[✓✔✖✕×▶]|(?:not )?ok \d|# Subtest:).*/gm;
const WATCH_FLAG =
  /^(?:\S*\/)?(?:(?:npx|pnpm|yarn) )?(?:(?:node|tsx|jest|vitest|mocha|tsc|ava|bun|deno|webpack|rollup|esbuild|vite)\b.* --watch(?:All)?(?:=true)?(?!\S| false)|(?:vitest|cargo|tsx) watch\b|nodemon\b|ptw\b)/;

/** How long the output must stay quiet: after a line that says it is waiting, and for a command that asks to watch. */
const QUIET_MS = { waiting: 8000, flagged: 15_000 };

export const WATCHER =
  'It is a watcher, which waits for changes and never exits. Use the form that runs once, such as `vitest run` or `jest --watchAll=false`.';

const isWatcher = (step: string) => WATCH_FLAG.test(step) && !/--watch(?:All)?[= ]false|--no-watch|--run\b/.test(step);

/** Calls `found` once a command has plainly settled down to wait. `hear` takes its output as it comes. */
export function listenForWatcher(command: string, steps: string[], found: () => void) {
  // A command that starts a watcher in the background, or under a time limit, means to outlive it.
  const deliberate = /(?<![&>|])&(?![&>])|\btimeout\s/.test(command);
  const flagged = steps.some(isWatcher);
  let recent = '';
  let timer: NodeJS.Timeout | undefined;
  const stop = () => clearTimeout(timer);
  function hear(chunk: Buffer | string): void {
    stop();
    recent = (recent + chunk).slice(-600);
    if (deliberate) return;
    if (WAITING.test(stripVTControlCharacters(recent).replace(TEST_LINE, '')))
      timer = setTimeout(found, QUIET_MS.waiting);
    else if (flagged) timer = setTimeout(found, QUIET_MS.flagged);
  }
  hear('');
  return { hear, stop };
}
