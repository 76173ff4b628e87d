import { type Func, insertion, type Outline } from './outline.ts';

const HUSH = '# mypy: ignore-errors\n# ruff: noqa\n# flake8: noqa\n# pylint: skip-file\n# fmt: off\n';

export async function outlinePython(text: string): Promise<Outline> {
  const { parser } = await import('@lezer/python');
  const top = parser.parse(text).topNode;
  type Node = typeof top;
  const source = (node: Node | null) => (node ? text.slice(node.from, node.to) : '');
  const childrenOf = (node: Node): Node[] => {
    const children: Node[] = [];
    for (let child = node.firstChild; child; child = child.nextSibling)
      if (child.name !== 'Comment') children.push(child);
    return children;
  };
  const isDocstring = (node: Node) => node.name === 'ExpressionStatement' && node.firstChild?.name === 'String';
  // Indentation has meaning, so each body is closed with a mark.
  const codeOf = (node: Node): string => {
    if (isDocstring(node)) return '';
    if (!node.firstChild || node.name.endsWith('String')) return `${source(node)} `;
    return childrenOf(node).map(codeOf).join('') + (node.name === 'Body' ? '} ' : '');
  };

  function functionOf(node: Node, name: string): Func[] {
    const body = node.getChild('Body');
    const statements = body ? childrenOf(body).slice(1) : [];
    const first = statements.find((each) => !isDocstring(each));
    if (!first || /^(?:pass|\.\.\.)$/.test(source(first).trim())) return [];
    const line = text.slice(text.lastIndexOf('\n', first.from - 1) + 1, first.from);
    const indent = /^\s*/.exec(line)?.[0] ?? '';
    const start = line === indent ? '' : `\n${indent}    `;
    const returnEarly = (taken: boolean) => [
      insertion(first.from, `${start}if ${taken ? '' : 'not '}__name__: return${start || `\n${indent}`}`),
    ];
    const to = first.from + text.slice(first.from, node.to).trimEnd().length;
    return [{ name, code: codeOf(node), returnEarly, cut: { from: first.from, to, text: 'return' } }];
  }

  function functionsIn(node: Node, prefix: string): Func[] {
    const name = prefix + source(node.getChild('VariableName'));
    if (node.name === 'FunctionDefinition') return functionOf(node, name);
    return childrenOf(node).flatMap((child) =>
      functionsIn(child, node.name === 'ClassDefinition' ? `${name}.` : prefix),
    );
  }
  return { functions: functionsIn(top, ''), code: codeOf(top), hush: HUSH };
}
