import { Server } from '@modelcontextprotocol/sdk/server/index.js';
import { StdioServerTransport } from '@modelcontextprotocol/sdk/server/stdio.js';
import { CallToolRequestSchema, ListToolsRequestSchema } from '@modelcontextprotocol/sdk/types.js';
import type { HookName } from '../core/config/schema.ts';
import { doJobsHere } from '../core/diagnostics/jobs.ts';
import { pruneCache } from '../core/storage/cache.ts';
import { runHook } from '../hooks/dispatch.ts';
import { handler as postToolUse } from '../hooks/post-tool-use.ts';
import { handler as postToolUseFailure } from '../hooks/post-tool-use-failure.ts';
import { handler as preToolUse } from '../hooks/pre-tool-use.ts';
import type { Handler } from '../hooks/reply.ts';
import { handler as subagentStop } from '../hooks/subagent-stop.ts';
import manifest from '../package.json' with { type: 'json' };
import { callTool, tools } from './call.ts';
import { projectListing } from './listing.ts';

const HOOKS = new Map<unknown, [HookName, Handler]>([
  ['PostToolUse', ['post-tool-use', postToolUse]],
  ['PostToolUseFailure', ['post-tool-use-failure', postToolUseFailure]],
  ['SubagentStop', ['subagent-stop', subagentStop]],
]);

// The low-level server, because `hook` has to be callable by the host while it stays out of the model's list.
const server = new Server(
  { name: 'sisyphus', version: manifest.version },
  { capabilities: { tools: { listChanged: true } } },
);

const ofProject = projectListing(() => server.sendToolListChanged());

server.setRequestHandler(ListToolsRequestSchema, async () => ({
  tools: [...tools.map((tool) => tool.listing()), ...(await ofProject.list())],
}));

server.setRequestHandler(CallToolRequestSchema, async ({ params }, { signal, sendNotification }) => {
  ofProject.afterCall();
  if (params.name === 'hook') {
    const payload = params.arguments;
    const [hook, handler] = HOOKS.get(payload?.hook_event_name) ?? ['pre-tool-use', preToolUse];
    const text = await runHook(hook, handler, payload, signal);
    return { content: [{ type: 'text', text }] };
  }
  const progressToken = params._meta?.progressToken;
  let progress = 0;
  return callTool(params, signal, (message) => {
    if (progressToken === undefined) return;
    sendNotification({
      method: 'notifications/progress',
      params: { progressToken, progress: ++progress, message },
    }).catch(() => {});
  });
});

/** Closing cancels the running checks. Writes that are under way get a moment to finish. */
function shutDown(): void {
  setTimeout(() => process.exit(0), 2500).unref();
  setTimeout(() => void server.close(), 100);
}

doJobsHere();
process.stdin.once('end', shutDown);
process.stdout.on('error', shutDown);
// A message over this size closes the connection, so it lies far beyond the limits that get an answer.
const maxBufferSize = 64 * 1024 * 1024;
void server.connect(new StdioServerTransport(process.stdin, process.stdout, { maxBufferSize }));
pruneCache().catch(() => {});
