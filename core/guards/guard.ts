import { recordEdit } from '../activity/edits.ts';
import type { Project } from '../project.ts';
import type { Run } from '../runs/record.ts';
import { ownedRun } from '../sessions/running.ts';
import type { Actor } from '../sessions/session.ts';
import type { Effects, Write } from '../shell/effects.ts';
import { shortPath } from '../storage/paths.ts';
import { clip, codeSpan, oneLine } from '../text/format.ts';
import { judgeGit } from './git-rule.ts';
import type { ToolCall } from './owners.ts';
import { denial, onlyReads, type Role, type Verdict } from './roles.ts';
import { needsTest } from './test-files.ts';
import { judgeWrite } from './write-rule.ts';
import { zoneOf } from './zones.ts';

/** Gathers the facts about a tool call, and puts them to the rules. */

const MAX_COMMAND_BYTES = 256 * 1024;
/** All of `.git` but what people edit by hand: hooks, excludes and a stale lock. */
const GITS_RECORDS = /^\.git(?:$|\/(?!hooks\b|info\b|.*\.lock$))/;

export interface Guard {
  project: Project;
  actor: Actor;
  role: Role;
  plan?: string;
  run?: Run;
  workFolder: string;
  call: ToolCall;
}

async function filesOf({ path, pattern, dot }: Write): Promise<string[]> {
  if (!pattern) return [path];
  const { default: glob } = await import('fast-glob');
  return glob(pattern, {
    cwd: path,
    dot,
    absolute: true,
    suppressErrors: true,
    followSymbolicLinks: false,
    ignore: ['**/node_modules', '**/.git'],
  });
}

async function judgeWrites(guard: Guard, writes: Write[], added: string, byShell: boolean): Promise<Verdict> {
  const { project, actor, role, plan, workFolder } = guard;
  const inProject: Write[] = [];
  for (const write of new Map(writes.map((each) => [JSON.stringify(each), each])).values()) {
    const zone = zoneOf(project, workFolder, write, actor.session);
    const shown = `${shortPath(workFolder, write.path)}${write.pattern ? `/${write.pattern}` : ''}`;
    const verdict = judgeWrite({ role, zone, shown, byShell, workFolder });
    if (verdict) return verdict;
    if (zone === 'project' && GITS_RECORDS.test(shown))
      return denial(role, `${shown} is part of git's own records.`, 'Use a git command instead.');
    if (zone === 'project') inProject.push(write);
  }
  const edited = (await Promise.all(inProject.filter(({ content }) => content).map(filesOf))).flat();
  const sources = edited.map((file) => shortPath(workFolder, file)).filter(needsTest);
  const tdd = sources.length
    ? (await import('./tdd.ts')).judgeTdd(project, plan, actor, workFolder, sources, added)
    : undefined;
  if (tdd && 'deny' in tdd) return tdd;
  const hasOwners = inProject.length > 0 && project.config.owners.length > 0;
  const owners = hasOwners ? await (await import('./owners.ts')).judgeOwners(guard, guard.call, inProject) : undefined;
  if (owners && 'deny' in owners) return owners;
  // An edit tool reports its success later. A shell command's writes are known only now.
  const removed = inProject.filter(({ tree, pattern }) => tree && !pattern).map(({ path }) => path);
  if (byShell)
    for (const file of [...edited.slice(0, 200), ...removed]) recordEdit(actor.session, { agent: actor.agentId, file });
  return owners ?? tdd;
}

const quoted = (text: string) => codeSpan(clip(oneLine(text), 200));

async function effectsOf(command: string, cwd: string): Promise<Effects> {
  const { analyse } = await import('../shell/analyse.ts');
  const plain = analyse(command, cwd);
  if (!plain.git.some(({ alias }) => alias)) return plain;
  const expanded = analyse(command, cwd, await (await import('./git-facts.ts')).aliasesFor(plain.git, cwd));
  // An alias that cannot be followed is judged as an unknown subcommand.
  return expanded.unreadable ? plain : expanded;
}

async function judgeShell(guard: Guard, cwd: string, command: string): Promise<Verdict> {
  const { role } = guard;
  if (Buffer.byteLength(command) > MAX_COMMAND_BYTES) {
    return denial(role, 'This command is over the limit of 256 KB.', 'Split it into smaller commands.');
  }
  const { writes, unresolved, active, git, unreadable } = await effectsOf(command, cwd);
  if (unreadable)
    return denial(role, `This command cannot be checked: ${unreadable}.`, 'Write it as simpler commands.');
  if (active[0] !== undefined && onlyReads(role)) {
    return denial(
      role,
      `${quoted(active[0])} is not known to be read-only, and this role only reads.`,
      'Use Read, or commands such as rg, grep, find, cat, sed -n, jq and git log.',
    );
  }
  if (unresolved[0] !== undefined) {
    return denial(
      role,
      `This command writes to ${quoted(unresolved[0])}, and where that is cannot be worked out.`,
      'Name each path outright.',
    );
  }
  const ofGit = git.length ? judgeGit(await (await import('./git-facts.ts')).gitFacts(guard, git)) : undefined;
  if (ofGit && 'deny' in ofGit) return ofGit;
  const verdict = await judgeWrites(guard, writes, command, true);
  // One yes answers both questions, so the dialog must show both.
  if (ofGit && verdict && 'ask' in ofGit && 'ask' in verdict) return { ask: `${ofGit.ask}\n${verdict.ask}` };
  return (verdict && 'deny' in verdict ? undefined : ofGit) ?? verdict;
}

export function guardFor(project: Project, actor: Actor, role: Role, call: ToolCall = { id: '', bypass: false }) {
  const owned = ownedRun(project, actor.session);
  const workFolder = owned ? (owned.run.worktree ?? project.root) : project.checkout;
  const guard: Guard = { project, actor, role, plan: owned?.name, run: owned?.run, workFolder, call };
  return {
    /** `added` is the text that the edit puts in. */
    edit: (file: string, added: string) => judgeWrites(guard, [{ path: file, content: true }], added, false),
    shell: (cwd: string, command: string) => judgeShell(guard, cwd, command),
    /** PowerShell is not parsed, so a role that only reads cannot use it. */
    unparsedShell: () =>
      onlyReads(role)
        ? denial(role, 'PowerShell commands cannot be checked, and this role only reads.', 'Use Read or Bash.')
        : undefined,
  };
}
