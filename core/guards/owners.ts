import { setTimeout as sleep } from 'node:timers/promises';
import { approvesAll } from '../checks/approvals.ts';
import { isUnattended } from '../runs/driver.ts';
import { subagentTranscript } from '../runs/transcript.ts';
import { lastIn, transcriptOf } from '../sessions/host-records.ts';
import type { Write } from '../shell/effects.ts';
import { isRecord } from '../storage/document.ts';
import { noteAnswer, noteQuestion, type Question, questionsOf } from '../team/owners/answers.ts';
import { groupByOwners } from '../team/owners/codeowners.ts';
import { type Owned, othersReached } from '../team/owners/writes.ts';
import { bullets, firstOf, lines, listOf, oneLine } from '../text/format.ts';
import type { Guard } from './guard.ts';
import type { Verdict } from './roles.ts';

export interface ToolCall {
  id: string;
  /** The host is bypassing permissions. */
  bypass: boolean;
}

/** The host writes its transcript a moment late. */
const LAG = { waits: 6, ms: 150 };

/** No hook follows a Bash call, so only its result in the transcript shows whether it was made. Undefined if it has none. */
function wasMade(transcript: string, { call, agent }: Question): boolean | undefined {
  return lastIn(agent ? subagentTranscript(transcript, agent) : transcript, call, ({ message }) => {
    const blocks = isRecord(message) && Array.isArray(message.content) ? message.content.filter(isRecord) : [];
    const result = blocks.find((block) => block.tool_use_id === call);
    return result && (!result.is_error || /^Exit code \d/.test(String(result.content)));
  });
}

/** Takes out the paths that the user has said yes to in this session. */
async function withoutAgreed(session: string, reached: Owned): Promise<Owned> {
  const left = new Map(reached);
  let waits = LAG.waits;
  for (const question of questionsOf(session).toReversed()) {
    if (!question.paths.some((path) => left.has(path))) continue;
    const transcript = question.yes === undefined && question.call && transcriptOf(session);
    let yes = transcript ? wasMade(transcript, question) : question.yes;
    while (transcript && yes === undefined && waits-- > 0) {
      await sleep(LAG.ms);
      yes = wasMade(transcript, question);
    }
    if (transcript && yes !== undefined) noteAnswer(session, question.call, yes);
    if (yes) for (const path of question.paths) left.delete(path);
  }
  return left;
}

function judgeOwned(reached: Owned, unattended: boolean): Verdict {
  if (!reached.size) return undefined;
  const groups = groupByOwners([...reached.keys()], (path) => reached.get(path) ?? []);
  const rows = [...groups].map(([owners, paths]) => `${listOf(paths.map(oneLine), 5)}: owned by ${owners}`);
  const facts = lines('By CODEOWNERS, this would change files that belong to others:', bullets(firstOf(rows, 8)));
  return unattended
    ? {
        deny: lines(
          facts,
          'Nobody is here to allow that. Keep to the other files, and say in your report what these owners need to change.',
        ),
      }
    : { ask: lines(facts, 'A yes lets workers write these files for the rest of this session.') };
}

/** A worker's write to another team's files needs the user's yes. */
export async function judgeOwners(
  { project, actor, workFolder }: Guard,
  call: ToolCall,
  writes: Write[],
): Promise<Verdict> {
  const all = await othersReached(project, workFolder, writes);
  const reached = all.size ? await withoutAgreed(actor.session, all) : all;
  const verdict = judgeOwned(reached, call.bypass || approvesAll() || isUnattended(actor));
  if (verdict && 'ask' in verdict)
    noteQuestion(actor.session, { call: call.id, agent: actor.agentId, paths: [...reached.keys()] });
  return verdict;
}
