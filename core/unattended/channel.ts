import { existsSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { activityPath, writePrivate } from '../activity/files.ts';
import { Refusal } from '../errors.ts';
import { isRecord, parseJson } from '../storage/document.ts';
import { listFolder, readText } from '../storage/files.ts';

/** `send` and `stop` reach a driver as files in a folder of the user's home, which only that user can open. */

export type Request = { do: 'stop' } | { do: 'send'; task: string; text: string };

const folderOf = (driver: string) => activityPath(driver, 'requests');
const PATIENCE_MS = 20_000;

/** Gives the driver's answer, or nothing if it ended first. */
export async function request(driver: string, what: Request, lives: () => boolean): Promise<string | undefined> {
  const stem = join(folderOf(driver), `${Date.now()}-${crypto.randomUUID()}`);
  put(`${stem}.request`, what);
  for (const deadline = Date.now() + PATIENCE_MS; !existsSync(`${stem}.answer`); await sleep(50)) {
    const isAlive = lives();
    if ((isAlive && Date.now() < deadline) || existsSync(`${stem}.answer`)) continue;
    rmSync(`${stem}.request`, { force: true });
    if (!isAlive) return undefined;
    throw new Refusal('The run did not answer. Only the user who started it can reach it, from the same home folder.');
  }
  const { text, refused } = take(`${stem}.answer`);
  if (refused) throw new Refusal(String(text));
  return String(text);
}

function put(file: string, value: object): void {
  writePrivate(`${file}.tmp`, JSON.stringify(value), 'w');
  renameSync(`${file}.tmp`, file);
}

function take(file: string): Record<string, unknown> {
  const value = parseJson(readText(file) ?? '');
  rmSync(file, { force: true });
  return isRecord(value) ? value : {};
}

export async function answerRequests(driver: string, answer: (request: Request) => Promise<string>): Promise<void> {
  for (const name of listFolder(folderOf(driver)).filter((each) => each.endsWith('.request'))) {
    const file = join(folderOf(driver), name);
    const reply = await answer(take(file) as Request).then(
      (text) => ({ text }),
      (error: Error) => ({ text: error.message, refused: true }),
    );
    put(file.replace(/request$/, 'answer'), reply);
  }
}
