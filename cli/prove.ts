import { asCheckpoint } from '../core/checkpoints/commits.ts';
import { snapshot } from '../core/checkpoints/snapshot.ts';
import { describeFailure, passed, type Receipt, summarise } from '../core/checks/receipt.ts';
import { runCommand } from '../core/checks/run.ts';
import { Refusal } from '../core/errors.ts';
import { prove } from '../core/proof/prove.ts';
import type { Proof } from '../core/proof/types.ts';
import { realPath, shortPath } from '../core/storage/paths.ts';
import { commitOf } from '../core/system/git.ts';
import { lines, shellQuote, visible } from '../core/text/format.ts';
import { colour, inProject, print } from './terminal.ts';

/** One argument is a shell line. Several are a program and its arguments, which the shell must leave as they are. */
function commandLine(words: string[], subfolder: string): string {
  const line = words.length === 1 ? (words[0] ?? '') : words.map(shellQuote).join(' ');
  if (!line.trim()) throw new Refusal('Give the command to prove, as in `oh-my-claude prove -- npm test`.');
  return subfolder === '.' ? line : `cd ${shellQuote(`./${subfolder}`)} || exit; ${line}`;
}

async function baseTree(folder: string, base?: string): Promise<string> {
  const commit = base?.startsWith('-') ? undefined : await commitOf(folder, base);
  if (!commit && base !== undefined)
    throw new Refusal(`"${base}" is not a commit here. In a shallow clone, fetch it first.`);
  return asCheckpoint(folder, commit);
}

function describe(receipt: Receipt, { proof, doubts, reason }: Proof): string {
  if (!passed(receipt)) return `${colour.red('✗')} ${visible(describeFailure(receipt))}`;
  const indented = (text: string) => visible(text).replaceAll('\n', '\n  ');
  return lines(
    `${colour.green('✓')} ${visible(summarise(receipt))}`,
    proof === 'proven' && `${colour.green('✓')} Proven: it passes because of the change.`,
    ...doubts.map(({ kind, detail }) => `${colour.red('?')} ${kind}: ${indented(detail)}`),
    reason && `${colour.yellow('~')} Unproven: ${indented(reason)}`,
  );
}

/** Runs a command, and then the trials on the difference between a commit and the working tree. */
export function proveCommand(words: string[], { base, json }: { base?: string; json?: boolean }): Promise<void> {
  return inProject(async (project) => {
    const folder = project.checkout;
    const command = commandLine(words, shortPath(folder, realPath(process.cwd())));
    const after = await snapshot(folder);
    const before = after && (await baseTree(folder, base));
    const caller = { unattended: true, typed: true };
    const receipt = await runCommand(project, caller, folder, command);
    const proof: Proof = passed(receipt)
      ? await prove(project, caller, { folder, before, after, receipts: [receipt] })
      : { proof: 'unproven', doubts: [], reason: describeFailure(receipt) };
    const result = { passed: passed(receipt), ...proof, reason: proof.reason ?? null };
    print(json ? JSON.stringify(result, null, 2) : describe(receipt, proof));
    if (!result.passed || proof.doubts.length) process.exitCode = 1;
  });
}
