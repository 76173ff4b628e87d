/** A stretch of a file that holds both source and judges. */
export interface Part {
  text: string;
  /** What a judge is known by, in any version of the file. Source has none. */
  judge?: string;
  /** As a new judge it changes no old verdict, and a command may need it: a new script, say. */
  isHarmless?: boolean;
  /** It means something only where it stands, and cannot be put at the end of the file. */
  isNested?: boolean;
}

export interface Format {
  parts(text: string, goals: Set<string>): Part[] | Promise<Part[]>;
  /** `like` is a version whose layout to follow. Without it, the parts are put end to end. */
  join?(parts: Part[], like: string): string;
}

const meaningful = (parts: Part[]) =>
  parts
    .flatMap(({ text }) => text.split(/\r?\n/))
    .filter((line) => line.trim())
    .join('\n');

export const sourceText = (parts: Part[]): string => meaningful(parts.filter(({ judge }) => !judge));

/** Each judge by its name. Those that share a name are taken together. */
export function judgeTexts(parts: Part[]): Map<string, string> {
  const texts = new Map<string, string>();
  for (const part of parts) if (part.judge) texts.set(part.judge, (texts.get(part.judge) ?? '') + meaningful([part]));
  return texts;
}

/** The source of one version with the judges of another. Undefined where a judge has no place to go. */
export function mix(source: Part[], judges: Part[], keeps: (part: Part) => boolean = () => false): Part[] | undefined {
  const waiting = judges.filter(({ judge }) => judge);
  const mixed = source.flatMap((part) => {
    const at = waiting.findIndex(({ judge }) => judge === part.judge);
    return at >= 0 ? waiting.splice(at, 1) : !part.judge || keeps(part) ? part : [];
  });
  if (waiting.some(({ isNested }) => isNested)) return undefined;
  return [...mixed, ...waiting.map((part) => ({ ...part, text: `\n${part.text}\n` }))];
}
