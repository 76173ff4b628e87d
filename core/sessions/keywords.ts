import { SIGNATURE } from '../text/format.ts';

/** Tells a keyword that is a command from one that is only talked about. In doubt, it is talk. */

export type Command =
  { kind: 'plan' | 'ultrawork'; request: string } | { kind: 'start-work'; name: string } | { kind: 'cancel' };

const CJK = String.raw`\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}`;
const anyOf = (words: string) => `(?:${words.trim().split(/\s+/).join('|').replaceAll('_', String.raw`\s+`)})`;
/** Patterns are compiled on first use: most prompts have no keyword, and need none of them. */
const matches = (pattern: string, text: string) => new RegExp(pattern, 'iu').test(text);
const START = String.raw`(?:^|[\s,])`;
const END = String.raw`(?![\p{L}\p{N}-])`;

const KEYWORD = String.raw`(?<=^|[\s,;:，。！：、${CJK}])(@plan|ultrawork|ulw)(?=$|[\s,;!?，。！？：、${CJK}]|:(?!\S{0,20}[/\d])|\.+(?:\s|$))`;
const NAMES = String.raw`(?:@plan|ultrawork|ulw)(?:\s+mode)?`;
const STOPS = anyOf('cancel stop off abort exit end 取消 停止 中止 취소 중지');
const CANCEL = String.raw`^(?:please\s+)?(?:${NAMES}[\s:,]*${STOPS}|${STOPS}\s*(?:the\s+)?${NAMES})(?:\s+(?:please|now|it|that|this|the|work|working|everything|plan|planning|run))*\s*(?:$|[\n,.!;—。！，])`;

/** May come before a leading keyword: "ok, please ultrawork the parser". */
const LEAD_IN = String.raw`^(?:${anyOf(`please pls hey hi claude ok okay now then so yes just let's go_ahead_and use bitte por_favor пожалуйста 请 請 用 使用`)}[\s,，]*)*$`;
/** After a leading keyword, these make it the subject of the sentence: "ultrawork is too eager". */
const PREDICATE = String.raw`^\s*(?:(?:mode|keyword|command|hook|still|just|always|never|really|also|often)\s+)*(?:${anyOf(`
  is was are has had does did seems? seemed looks feels sounds appears keeps kept fails failed broke breaks crashes crashed hangs
  works worked runs ran starts started stops stopped fires fired triggers triggered means uses used takes took makes made gets got
  costs burns eats \\w{3,}ed(?=_(?:my|me|our|the|all|through|an?)\\b) needs ignores ignored says said gave gives should(?!_(?:we|i)) (?:can|could|will|would)(?!_(?:you|we|i)) cannot (?!don)\\w+n['’]t (?:doe|i|did|wo|ca)s?nt and or vs versus
  ist war hat funktioniert scheint est ne n['’]\\p{L}+ semble fonctionne marche es está no_(?:funciona|para) parece funciona é não è non это не работает`)}${END}|${anyOf(`
  是 的 怎么 怎麼 为什么 為什麼 为何 好像 似乎 不(?![要用同]) 没 沒 有什么 有问题 和 与 太 坏 模式[是不怎] とは って は が の を`)})|^${anyOf('는 은 이 가 란 를 을 의 에')}|^\s*(?:뭐|무엇|왜)|^\s*[?？]`;
/** `@plan` is rarely a topic, and what follows it is often a noun phrase. So it takes more to make it one. */
const PLAN_PREDICATE = String.raw`^\s*(?:${anyOf(`is was seems keeps does did (?:is|does|did|wo)n['’]?t and or vs ist est`)}${END}|${anyOf('是什么 是什麼 怎么 とは って')}|[?？])`;
/** Before a closing keyword, these make it the object of the sentence: "explain ulw", "add tests for ulw". */
const GOVERNOR = String.raw`(?:${START}${anyOf(`
  about of for to in on into from by than like as at vs and or the a an this that my your is was called named word keyword typed? wrote said say
  explain describe document mention remove delete disable enable rename fix debug test understand love hate likes? tried used ran started grep -\\w+ means? without
  über ist von sur est de du sobre es такое про о об`)}|${anyOf('是 解释 解釋 介绍 介紹 关于 關於 一下 的 禁用')})\s*$`;
const MEANS = String.raw`${START}(?:with|using|use|via)\s*$`;
const NOT_AN_ORDER = String.raw`^\W*${anyOf(`what what's why how when where who which is are does did (?:should|can|could)_i i_(?:think|like|love|hate|wonder|tried|used) it it's there explain describe
  was wie warum pourquoi comment qué por_qué cómo что почему как`)}${END}|什么|什麼|怎么|如何|なぜ|왜`;
const NEGATED = String.raw`(?:${START}(?:no|not|never|avoid|without|\w+n['’]?t|nicht|kein|ohne|pas|sans|sin|не|без|problems?|issues?|bugs?|wrong)(?:\s+[^\s,]+){0,2}|(?:不要|别|別|不用|勿)[^，,]{0,4})\s*$`;

/** Blanks what the user is quoting and not saying, keeping every offset. */
function ownWords(prompt: string): string {
  const blank = (text: string) => text.replace(/[^\n]/g, '□');
  const signed = prompt.indexOf(SIGNATURE);
  return (signed < 0 ? prompt : prompt.slice(0, signed) + blank(prompt.slice(signed)))
    .replace(/(```|~~~).*?(?:\1|$)/gs, blank)
    .replace(/<([a-z][\w-]{0,40})[^<>]{0,200}>(?:(?!<\1).){0,20000}?<\/\1>/gs, blank)
    .replace(/^[ \t]*[>❯│⎿].*$/gm, blank)
    .replace(/`[^`\n]*`|"[^"\n]*"|“[^“”]*”|「[^「」]*」|«[^«»]*»|(?<!\w)['‘][^'‘’\n]*['’](?!\w)/g, blank);
}

function isCommand(before: string, keyword: string, after: string): boolean {
  const sentence =
    before
      .slice(-400)
      .split(/[.!?]\s+|[。！？\n]/)
      .at(-1)
      ?.trimStart() ?? '';
  if (matches(String.raw`^(?:[\s,]*(?:mode|please|it))*[\s.!。！]*$`, after.slice(0, 200))) {
    if (matches(LEAD_IN, sentence)) return true;
    if (matches(NOT_AN_ORDER, sentence) || matches(NEGATED, sentence)) return false;
    if (matches(MEANS, sentence)) return true;
    const isShort = !/\s\S/.test(sentence.trim()) && !matches(`[,，${CJK}]`, sentence);
    return !isShort && !matches(GOVERNOR, sentence);
  }
  // Within a prompt, it must open a paragraph, or a sentence on the last line.
  const startsParagraph = /(?:^|\n[ \t\r]*\n)\s*$/.test(before.slice(0, before.length - sentence.length).slice(-400));
  const opens = matches(LEAD_IN, sentence) && (startsParagraph || !after.includes('\n'));
  return opens && !matches(keyword.startsWith('@') ? PLAN_PREDICATE : PREDICATE, after.slice(0, 200));
}

const RELAYED =
  /^\s*(?:<(?:task-notification|[a-z-]+-message)[\s>]|Stop hook feedback|This session is being continued|Another Claude session sent)/;
/** `<o_f>` and `<e_o>` are interview tags, which a person types. */
const opensWithTag = (prompt: string) => /^\s*<(?!o_f>|e_o>)[a-z]+(?:[-_][a-z]+)+[\s>]/.test(prompt);

/**
 * Prompts that the host or a tool made: notifications, command output, messages from other agents. Words that follow
 * an editor's or a paste's tags are a person's.
 */
export const isMachineMade = (prompt: string): boolean =>
  RELAYED.test(prompt) || (opensWithTag(prompt) && /<\/[\w-]+>$/.test(prompt.trimEnd().slice(-80)));

/** A prompt without the blocks that an editor puts before it, such as the file that is open. */
export const typedIn = (prompt: string): string => prompt.replace(/^(?:\s*<(ide_\w+)>.*?<\/\1>\s*)+/s, '');

/** The one word that the plugin's messages offer for going on. In any other words, Claude shows it by working. */
export const saysContinue = (prompt: string): boolean =>
  /^(?:please,? )?continue(?:,? please)?[.!]?$/i.test(prompt.trim());

/** What Tab makes of `@plan` in a project that holds a copy of the plugin. */
const COMPLETED = /^@(?:"[^"\n]*|\S*)oh-my-claude[\\/]skills[\\/]plan[\\/]"?(?!SKILL\.md)\s*/;

export function readCommand(typed: string): Command | undefined {
  const prompt = typedIn(typed).trim().replace(COMPLETED, '/sisyphus:plan ').trimEnd();
  const [, slash, argument = ''] =
    /^\/(sisyphus:plan|(?:sisyphus:)?(?:start|stop)-work)(?:\s+(.*))?$/s.exec(prompt) ?? [];
  if (slash?.endsWith('stop-work')) return { kind: 'cancel' };
  if (slash?.endsWith('start-work')) return { kind: 'start-work', name: argument };
  if (slash) return /^cancel$/i.test(argument) ? { kind: 'cancel' } : { kind: 'plan', request: argument };
  if (
    !/@plan|ulw|ultrawork/i.test(prompt) ||
    RELAYED.test(prompt) ||
    opensWithTag(prompt) ||
    /^\/[\w:-]+(?:\s|$)/.test(prompt)
  )
    return undefined;

  const words = ownWords(prompt);
  if (matches(CANCEL, words.slice(0, 200))) return { kind: 'cancel' };
  const found = [...words.matchAll(new RegExp(KEYWORD, 'giu'))];
  for (const { 0: keyword, index } of [...found.slice(0, 1), ...found.slice(1).slice(-3)]) {
    const end = index + keyword.length;
    const before = words.slice(0, index);
    if (end === words.length && matches(String.raw`(?:^|[.!,]\s+|\n)(?:please\s+)?${STOPS}\s*$`, before.slice(-40)))
      return { kind: 'cancel' };
    if (!isCommand(before, keyword, words.slice(end))) continue;
    const request =
      `${matches(LEAD_IN, before.slice(0, 200)) ? '' : prompt.slice(0, index)}${prompt.slice(end).replace(/^[\s:：,，]+/, '')}`.trim();
    return { kind: keyword.startsWith('@') ? 'plan' : 'ultrawork', request };
  }
  return undefined;
}
