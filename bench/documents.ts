import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { Sandbox } from '../harness/sandbox.ts';
import { startServer } from '../harness/server.ts';
import { ROOT } from '../harness/toolchain.ts';
import { median, ms, PLAN_FILE, printTable, timed, verdict } from './measure.ts';

const DOCUMENTS = 2000;
const ROUNDS = 5;

const SUBJECTS = 'service request account payment invoice retry queue worker customer error limit refund ledger';
const VOCABULARY = [
  ...`the of a to is and in ${SUBJECTS} 支付 退款 幂等`.split(' '),
  ...Array.from({ length: 20_000 }, (_, n) => ((n + 1) * 7_654_321).toString(36)),
];

/** About 5 KB each. As in real prose a few words are everywhere, and the task's words are among those. */
function handbook(): Record<string, string> {
  let seed = 1;
  const word = () => {
    seed = (seed * 48_271) % 2_147_483_647;
    return VOCABULARY[Math.floor(VOCABULARY.length ** (seed / 2_147_483_647)) - 1];
  };
  const words = (length: number) => Array.from({ length }, word).join(' ');
  const section = () => `## ${words(3)}\n\n${words(60)}.\n\n${words(60)}.\n`;
  return Object.fromEntries(
    Array.from({ length: DOCUMENTS }, (_, n) => [
      `docs/area${n % 40}/page${n}.md`,
      Array.from({ length: 6 }, section).join('\n'),
    ]),
  );
}

const TASK = `Retry a failed refund payment
  When the payment service answers a refund request with an error, put it on the queue for a worker. Keep to the
  account's limit, write each attempt to the ledger, and tell the customer once the invoice is settled. 退款接口要保证幂等。
  - **Files**: \`src/billing/refunds.ts\`, \`src/billing/refunds.test.ts\`
  - **Verify**: \`test -d .\``;

export async function benchDocuments(): Promise<void> {
  const files = handbook();
  const box = new Sandbox({
    ...files,
    [PLAN_FILE]: `# Bench\n\n## TODOs\n\n- [ ] 1. ${TASK}\n`,
    '.sisyphus/config.json': '{"documents": ["docs/**/*.md"]}',
  });
  execFileSync(process.execPath, [join(ROOT, 'dist', 'hooks', 'user-prompt-submit.cjs')], {
    cwd: box.root,
    env: box.env,
    input: JSON.stringify({ session_id: 'one', prompt: '/start-work' }),
  });
  const [cold, warm, searches]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < ROUNDS; round++) {
    const server = await startServer(box, { OH_MY_CLAUDE_APPROVE: '1' });
    const brief = async () => {
      const reply = await server.hook({ tool_name: 'Agent', tool_input: { prompt: '[task 1]' } });
      if (!/^docs\/.*:\d+$/m.test(reply.hookSpecificOutput?.updatedInput?.prompt))
        throw new Error(`The brief has no passage: ${JSON.stringify(reply)}`);
    };
    for (const samples of [cold, warm]) {
      samples.push(await timed(brief));
      await server.call('boulder_update', { task: '1', status: 'pending' });
    }
    searches.push(await timed(() => server.call('documents_search', { query: 'refund ledger' })));
    await server.close();
  }
  box.remove();
  const megabytes = Buffer.byteLength(Object.values(files).join('')) / 1e6;
  const rows = { "A brief, as a server's first call": cold, 'A later brief': warm, documents_search: searches };
  printTable(
    `${DOCUMENTS} documents, ${megabytes.toFixed(0)} MB in all (median of ${ROUNDS}; target under 1 s)`,
    Object.entries(rows).map(([What, samples]) => ({
      What,
      Time: `${ms(median(samples))} ${verdict(median(samples) < 1000)}`,
    })),
  );
}
