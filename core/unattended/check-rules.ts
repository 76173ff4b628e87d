import { parse, type SyntaxNode } from 'unbash';
import { unique } from '../text/format.ts';
import { permissionRule } from './host-events.ts';

function simpleCommandsIn(node: SyntaxNode | undefined, line: string): string[] {
  switch (node?.type) {
    case 'Script':
    case 'CompoundList':
    case 'AndOr':
    case 'Pipeline':
      return node.commands.flatMap((each) => simpleCommandsIn(each, line));
    case 'Statement':
    case 'Redirected':
      return simpleCommandsIn(node.command, line);
    case 'Subshell':
    case 'BraceGroup':
      return simpleCommandsIn(node.body, line);
    case 'Command':
      // The host leaves redirections out when it matches a rule.
      return node.name ? [line.slice(node.pos, (node.args.at(-1) ?? node.name).end)] : [];
    default:
      return [];
  }
}

/** The rules that let a worker run this check. The host judges each part of a pipe or a list by itself. */
export const rulesToRun = (check: string): string[] =>
  unique([check, ...simpleCommandsIn(parse(check), check)]).map((command) => permissionRule('Bash', command));
