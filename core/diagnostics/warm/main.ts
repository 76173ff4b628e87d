import { explain } from '../../errors.ts';
import { clip } from '../../text/format.ts';
import { lint } from './eslint.ts';
import type { Kind, Progress, Request, Response, Result } from './protocol.ts';
import { typeCheck } from './typescript.ts';
import { parseYaml } from './yaml.ts';

/** The entry of a checker process or, given a folder of jobs, of the background process. */

const CHECKS: Record<Kind, (request: Request, report: (partial: Result) => void) => Result | Promise<Result>> = {
  typescript: typeCheck,
  eslint: lint,
  yaml: parseYaml,
};

let queue = Promise.resolve();

async function answer(request: Request): Promise<Response> {
  try {
    return { result: await CHECKS[request.kind](request, (partial) => process.send?.({ partial } satisfies Progress)) };
  } catch (error) {
    return { error: clip(explain(error), 400) };
  }
}

const [, , jobs] = process.argv;
if (jobs) {
  void import('../background.ts').then(({ serveQueue }) => serveQueue(jobs)).finally(() => process.exit(0));
} else {
  process.on('message', (request: Request) => {
    queue = queue.then(async () => {
      process.send?.(await answer(request));
    });
  });
  process.on('disconnect', () => process.exit(0));
}
