/** A project that uses each of a team's rules. */
export const TEAM = {
  '.sisyphus/config.json': JSON.stringify({
    owners: ['@org/web'],
    documents: ['docs'],
    variables: { Team: 'Web' },
    categories: { general: { instructions: 'You work for {{Team}} on {{__os_family__}}.' } },
  }),
  '.sisyphus/tools/deploy.sh': '# @describe Deploy\n# @option --to!\necho "$#: $1"\n',
  '.sisyphus/tools/schema.js': "// @describe The tables\n// @readonly\nconsole.log('refunds(id, cents)');\n",
  CODEOWNERS: '/billing/ @org/billing\n/web/ @org/web\n',
  'billing/README': '',
  'docs/money.md': '# Refunds\n\nRound half to even.\n',
  'docs/time.md': '所有时间都用同一个时区。\n',
};
