/** What a file's name says about its part in a check. Paths are relative, with forward slashes. */

const anyOf = (...patterns: RegExp[]) => new RegExp(patterns.map(({ source }) => source).join('|'));
const named = (...patterns: RegExp[]) => new RegExp(`(?:^|/)(?:${anyOf(...patterns).source})$`);

const TEST = anyOf(
  /[._-](?:test|spec|cy|e2e|test-d|tst)\.[cm]?[jt]sx?$/,
  /[._]tests?\.(?:py|go|rb|rs|exs|dart|c|cc|cpp|lua|sh|zig)$/,
  /[._]spec\.(?:rb|lua|sh)$/,
  /(?:Tests?|Spec)\.(?:java|kt|scala|cs|php|swift)$/,
  /\.(?:bats|feature)$/,
  named(/tests?\.(?:[cm]?[jt]sx?|py|rs|rb|sh)/, /test[_-][^/]*\.(?:[cm]?[jt]s|py|rb|rs|c|cc|cpp|sh)/),
);

const TEST_MATERIAL = anyOf(
  /(?:^|\/)(?:__(?:tests?|mocks|snapshots|fixtures)__|[Tt]ests?|spec|fixtures?|e2e|cypress|test-d|test[_-]?(?:data|fixtures|utils?|helpers?))\//,
  /\.(?:snap|golden|ambr|expected)$/,
  named(/(?:expected|golden)(?:[._-][^/]*)?/, /setupTests\.\w+/),
);

/** A new one of these can change what the old tests do. */
const RUNNER_SETTINGS = named(
  /(?:vitest|jest|ava|playwright|cypress)\.(?:[\w-]+\.)?(?:config|workspace|setup)\.\w+/,
  /karma\.conf\.\w+|\.(?:mocharc|taprc|c8rc|nycrc)(?:\.\w+)?|\.npmrc/,
  /conftest\.py|sitecustomize\.py|\.?pytest\.(?:ini|toml)|tox\.ini|noxfile\.py|\.coveragerc/,
  /\.rspec|phpunit\.xml(?:\.dist)?|nextest\.toml|\.cargo\/config(?:\.toml)?/,
);

const CHECKER_SETTINGS = named(
  /[jt]sconfig[^/]*\.json|biome\.jsonc?|(?:eslint|prettier|stylelint|xo)\.config\.\w+/,
  /\.(?:eslint|prettier|stylelint|oxlint|markdownlint)(?:rc|ignore)(?:\.\w+)?/,
  /\.?(?:ruff|clippy|rustfmt)\.toml|\.?mypy\.ini|\.flake8|\.?pylintrc|pyrightconfig\.json/,
  /\.golangci\.\w+|\.rubocop(?:_todo)?\.yml|\.shellcheckrc/,
);

const CACHE =
  /(?:^|\/)(?:__pycache__|\.(?:pytest|mypy|ruff)_cache|\.(?:cache|turbo|nx|vite|parcel-cache|nyc_output|hypothesis|tox|nox|gradle|eslintcache|coverage|DS_Store))(?:\/|$)|\.(?:pyc|tsbuildinfo)$/;

export const isTest = (path: string): boolean => TEST.test(path);
export const isRunnerSettings = (path: string): boolean => RUNNER_SETTINGS.test(path);
export const isSettings = (path: string): boolean => isRunnerSettings(path) || CHECKER_SETTINGS.test(path);

/** Whether the whole file decides a check. Some other files do in part, and so may a script that a command runs. */
export const isJudge = (path: string): boolean => isTest(path) || TEST_MATERIAL.test(path) || isSettings(path);

/** Code with a judge's name that products use as well: `api-spec.ts`, or a football site's `fixtures/`. */
export const mayBeProduct = (path: string): boolean =>
  /\.(?:[cm]?[jt]sx?|py|rb|go)$/.test(path) &&
  isJudge(path) &&
  !isJudge(path.replace(/(?<=^|\/)(?:spec|fixtures?)\/|[_-](?:test|spec)(?=\.(?:[cm]?[jt]sx?|py)$)/g, ''));

export const isCache = (path: string): boolean => CACHE.test(path);

/** Neither source nor judge, even where the project forgot to ignore it. */
export const isByProduct = (path: string): boolean =>
  isCache(path) ||
  (/(?:^|\/)(?:node_modules|\.venv|[^/]+\.egg-info|target\/(?:debug|release|tmp|CACHEDIR\.TAG|\.rustc_info\.json))(?:\/|$)/.test(
    path,
  ) &&
    !TEST_MATERIAL.test(path.replace(/(?:node_modules|\.venv|target)\/.*/s, '')));

export const soundsLikeACheck = (name: string): boolean =>
  /(?:^|[^a-z])(?:(?:run|self)?(?:tests?|checks?)|specs?|verify|assert|lint|validate|smoke|ci|e2e|typecheck|accept(?:ance)?)(?:$|[^a-z])/i.test(
    name,
  );
