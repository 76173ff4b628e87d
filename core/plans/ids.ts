/** The shapes of a task id: `1`, `2.5`, `1A`, `T4b`, `F1`. */
export const ID = String.raw`(?:[A-Z]-?)?\d{1,6}(?:\.\d{1,4}){0,4}[A-Z]?`;
const LETTERS = '(?:[IVX]{2,6}|[A-Z])';
/** Shapes that are ids only where something else says so: `A`, `IV`, `A.1`, `1.b`, `AUTH-2`, `三`. */
export const NAME = String.raw`(?:[A-Z]{1,8}[-._]?\d{1,4}(?:\.\d{1,4})?[A-Z]?|\d{1,4}[-.][A-Z]|${LETTERS}|[一二三四五六七八九十]{1,3})`;
export const TASK_WORD = '(?:tasks?|todos?|任务|任務|タスク|작업|태스크)';

const DELIMITER = String.raw`\s?([.:)：、．]|\s[-–—]\s)`;
const NUMBERED = new RegExp(
  String.raw`^(${TASK_WORD}[\s#-]{0,3})?(${ID})(?![\dA-Z]|[.:]\d|\.[A-Z][:：])(?:${DELIMITER}|(?=[\s(（]|$))\s*(.*)$`,
  'is',
);
const NAMED = new RegExp(
  String.raw`^${TASK_WORD}(?:[\s#-]{1,3}|(?<![a-z]))(${NAME})(?!\.\w)(?:${DELIMITER}|(?=\s?[(（]|$)|(?<=\d)\s)\s*(.*)$`,
  'is',
);
const LETTERED = new RegExp(String.raw`^(${LETTERS})[.)]\s+(.*)$`, 'is');

export interface Label {
  id: string;
  title: string;
  /** It says "Task 3" or "T3", as a heading must if it is to be a task. */
  explicit: boolean;
}

/** Drops bold marks, but not the asterisks of a glob in a code span. */
export const withoutBold = (text: string): string => text.replace(/(`[^`]*`)|\*\*|^__|__$/g, '$1').trim();

/** Drops emoji and marks before the first word. Not `\p{L}`, which takes a hook milliseconds to compile. */
export const undecorated = (text: string): string => withoutBold(text).replace(/^[^\w\u3040-\ud7af]+/, '');

function readNumbered(text: string): Label | undefined {
  const [, word, id, delimiter, title = ''] = NUMBERED.exec(text) ?? [];
  if (!id) return undefined;
  const explicit = Boolean(word) || /^T/i.test(id);
  const standsAlone = explicit || /^F\d|^\d+(\.\d+)+$/.test(id);
  const delimited = /[.:)：、．]/.test(delimiter ?? '');
  return delimited || standsAlone ? { id, title, explicit } : undefined;
}

function readNamed(text: string): Label | undefined {
  const [, id, , title = ''] = NAMED.exec(text) ?? [];
  if (id) return { id, title, explicit: true };
  const [, letters, rest = ''] = LETTERED.exec(text) ?? [];
  return letters ? { id: letters, title: rest, explicit: false } : undefined;
}

/** Splits `**T2.** Call the API` into id and title. "2FA for admins" and "3 retries" have no id. */
export function readLabel(text: string): Label | undefined {
  const plain = withoutBold(text);
  return readNumbered(plain) ?? readNamed(plain);
}

export function headingLabel(title: string): Label | undefined {
  const label = readLabel(undecorated(title));
  return label?.explicit ? label : undefined;
}

/** `T3`, `t03`, `Task 3` and `3` are one task. */
export const idKey = (id: string): string =>
  id
    .trim()
    .toLowerCase()
    .replace(/^(?:task[\s#-]*)?(?:t-?)?0*(?=\d)|^task\s+|\.$/g, '');

const WHOLE_ID = new RegExp(`^${ID}(?:#\\d+)?$`, 'i');
export const isName = (id: string): boolean => !WHOLE_ID.test(id);

/** `F1` runs after all other tasks. `F` is only the task after `E`. */
export const isFinal = (id: string): boolean => /^f-?\d/i.test(id);

/** An id such as `S3`, whose letter is not T or F, may just as well be a word. */
export const mayBeWord = (id: string): boolean => /^[^\dTF]/i.test(id);
