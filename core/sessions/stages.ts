import type { Project } from '../project.ts';
import { answerTag, readTag } from '../team/interview.ts';
import { paragraphs } from '../text/format.ts';
import type { Command } from './keywords.ts';
import { applyCommand } from './modes.ts';
import { hearPrompt } from './prompts.ts';
import { changeSession, type Message, readSession } from './session.ts';

/**
 * Hears words that may open with an interview tag: a prompt while planning, or the request after `@plan`.
 * What follows the tag is heard as usual, and the tag's stage is added to that.
 */
export async function hearTagged(
  project: Project,
  id: string,
  words: string,
  command: Command | undefined,
  planMode: boolean,
): Promise<Message> {
  const tagged = readTag(words);
  const request = tagged?.rest ?? words;
  const heard = await (command
    ? applyCommand(project, id, { kind: 'plan', request }, planMode)
    : hearPrompt(project, id, request));
  if (!tagged || !readSession(project, id).planning) return heard;
  const instruction = await changeSession(project, id, ({ planning }) => {
    if (!planning) return undefined;
    const answer = answerTag(planning.interview, tagged, planning.draft);
    planning.interview = answer.interview;
    return answer.instruction;
  });
  return { ...heard, toModel: paragraphs(heard.toModel, instruction) };
}
