import { setTimeout as sleep } from 'node:timers/promises';
import { hasGuardsIn, serverStatusIn } from './host-events.ts';
import type { Wire } from './wire.ts';

const POLL_MS = 25;
const MAX_POLLS = 60_000 / POLL_MS;

/**
 * Why this process would work unguarded, found before it is given a prompt. The guards need both the plugin's hooks
 * and its server. Undefined also if the process has ended, which its first turn will show.
 */
export async function whyUnguarded({ ask }: Wire): Promise<string | undefined> {
  const hooks = await ask('get_hooks_listing');
  if (hooks && !hasGuardsIn(hooks))
    return 'Claude Code is set to run none of the plugin\'s hooks. Look for "disableAllHooks" or "allowManagedHooksOnly" in its settings.';
  let status = 'pending';
  for (let polls = 0; status === 'pending' && polls < MAX_POLLS; polls++) {
    if (polls) await sleep(POLL_MS);
    const servers = await ask('mcp_status');
    if (!servers) return undefined;
    status = serverStatusIn(servers);
  }
  return status === 'connected'
    ? undefined
    : `The plugin's server did not start in Claude Code, where it is "${status}". "oh-my-claude doctor" and /mcp say why.`;
}
