import type { ParserPlugin } from '@babel/parser';
import type { Function as FunctionNode, Node } from '@babel/types';
import { type Func, insertion, type Outline } from './outline.ts';

const FUNCTION = /^(?:Function(?:Declaration|Expression)|ArrowFunctionExpression|(?:Object|Class|ClassPrivate)Method)$/;
const HUSH = '// @ts-nocheck\n/* eslint-disable */\n// biome-ignore-all lint: emptied\n';

const isFunction = (node: Node): node is FunctionNode => FUNCTION.test(node.type);
const childrenOf = (node: Node): Node[] =>
  Object.values(node)
    .flat()
    .filter((child) => typeof child?.type === 'string');

/** What a node calls the things inside it. */
function labelOf(node: Node, text: string): string | undefined {
  const label = 'key' in node ? node.key : 'id' in node ? node.id : node.type === 'AssignmentExpression' && node.left;
  if (label) return text.slice(label.start ?? 0, label.end ?? 0).replace(/^(?:module\.)?exports\./, '');
  return node.type === 'ExportDefaultDeclaration' && !('id' in node.declaration && node.declaration.id)
    ? 'default'
    : undefined;
}

function editsOf({ body }: FunctionNode, nothing: string): Pick<Func, 'returnEarly' | 'cut'> {
  const [from, to] = [body.start ?? 0, body.end ?? 0];
  const condition = (taken: boolean) => `Math.PI ${taken ? '>' : '<'} 0`;
  if (body.type !== 'BlockStatement')
    return {
      returnEarly: (taken) => [insertion(from, `${condition(taken)} ? ${nothing} : (`), insertion(to, ')')],
      cut: { from, to, text: nothing },
    };
  // A constructor that returns before `super()` throws, which would look like a test that noticed.
  const callsSuper = body.body.find(
    (each) =>
      each.type === 'ExpressionStatement' &&
      each.expression.type === 'CallExpression' &&
      each.expression.callee.type === 'Super',
  );
  const start = callsSuper?.end ?? from + 1;
  const lead = callsSuper ? ';' : '';
  return {
    returnEarly: (taken) => [insertion(start, `${lead} if (${condition(taken)}) return ${nothing};`)],
    cut: { from: start, to: to - 1, text: `${lead} return ${nothing}; ` },
  };
}

export async function outlineJavaScript(text: string, path: string): Promise<Outline> {
  const { parse } = await import('@babel/parser');
  const isTyped = /\.[cm]?tsx?$/.test(path);
  const plugins: ParserPlugin[] = ['decorators-legacy', isTyped ? 'typescript' : 'flow'];
  if (!/\.[cm]?ts$/.test(path)) plugins.push('jsx');
  const file = parse(text, {
    sourceType: 'unambiguous',
    errorRecovery: true,
    attachComment: false,
    tokens: true,
    plugins,
  });
  const tokens = (file.tokens ?? []).filter(({ type }) => typeof type !== 'string');
  const codeOf = ({ start, end }: Node) =>
    tokens
      .filter((token) => token.start >= (start ?? 0) && token.end <= (end ?? 0))
      .map((token) => text.slice(token.start, token.end))
      .join(' ');
  const functions: Func[] = [];
  function visit(node: Node, parent: Node | undefined, names: string[]): void {
    const label = labelOf(node, text);
    const own = label ? [...names, label] : names;
    const isCall = parent?.type === 'CallExpression';
    // A module that is wrapped in a function, as UMD does it, is not itself one of the task's functions.
    const isWrapper = isCall && (parent.callee === node || isFunction(parent.callee));
    if (isFunction(node) && !isWrapper) {
      const name = isCall && !label ? undefined : own.join('.') || undefined;
      functions.push({ name, code: codeOf(node), ...editsOf(node, isTyped ? 'undefined as never' : 'undefined') });
    } else for (const child of childrenOf(node)) visit(child, node, own);
  }
  visit(file.program, undefined, []);
  return { functions, code: codeOf(file), hush: HUSH };
}
