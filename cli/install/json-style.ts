import { isRecord, parseJson } from '../../core/storage/document.ts';

/** JSON laid out as a project's Prettier or Biome would, so that their checks pass over the files that we write. */

export interface Style {
  indent: string;
  /** A list that fits in this many columns goes on one line. */
  width?: number;
  crlf?: boolean;
}

function layOut(root: unknown, { indent, width = 80, crlf }: Style): string {
  const entry = (value: unknown, margin: string, label: string, comma: string): string => {
    if (typeof value !== 'object' || value === null) return label + JSON.stringify(value) + comma;
    const [open, close] = isRecord(value) ? '{}' : '[]';
    const rows = Object.entries(value).map(([key, each], index, all) =>
      entry(
        each,
        margin + indent,
        isRecord(value) ? `${JSON.stringify(key)}: ` : '',
        index < all.length - 1 ? ',' : '',
      ),
    );
    const line = `${label}${open}${rows.join(' ')}${close}${comma}`;
    const fits = !line.includes('\n') && margin.replaceAll('\t', '  ').length + line.length <= width;
    if (!rows.length || (fits && !isRecord(value))) return line;
    return `${label}${open}\n${rows.map((row) => `${margin}${indent}${row}\n`).join('')}${margin}${close}${comma}`;
  };
  return `${entry(root, '', '', '')}\n`.replaceAll('\n', crlf ? '\r\n' : '\n');
}

/** Undefined for what is not plain JSON. */
export function restyle(bytes: Buffer, style: Style): Buffer | undefined {
  const value = parseJson(bytes.toString());
  return value === undefined ? undefined : Buffer.from(layOut(value, style));
}

export const hasStyle = (bytes: Buffer, style: Style): boolean => restyle(bytes, style)?.equals(bytes) === true;
