import { join } from 'node:path';
import { readText } from '../../core/storage/files.ts';
import { claudeFolder } from '../../core/storage/places.ts';
import { count } from '../../core/text/format.ts';
import { fields } from '../../hooks/input.ts';
import { SERVER_ID } from '../install/scope.ts';
import { type Finding, fail } from './finding.ts';

const REMEMBERED_MINUTES = 15;

/** The host remembers that a server did not start, and does not try again even once the cause is gone. */
export function checkFailedStart(): Finding[] {
  const file = join(claudeFolder(), 'mcp-needs-auth-cache.json');
  const { timestamp } = fields(fields(readText(file))[SERVER_ID]);
  const left = Math.ceil(REMEMBERED_MINUTES - (Date.now() - Number(timestamp)) / 60_000);
  if (!(left > 0)) return [];
  return [
    fail(
      'server',
      `The server failed to start a short while ago, as it does with no node on the PATH. Claude Code will skip it for ${count(left, 'more minute')}, and its tools and guards are off.`,
      `Type /mcp in Claude Code, choose ${SERVER_ID}, and then Reconnect. Or delete ${file} and restart Claude Code.`,
    ),
  ];
}
