/** Reads a document as people save it: in UTF-8 or UTF-16, with comments and trailing commas. */

const STRING = /"(?:[^"\\]|\\.)*"/.source;
const COMMENT = new RegExp(`(${STRING})|//.*|/\\*[^]*?\\*/`, 'g');
const TRAILING_COMMA = new RegExp(`(${STRING})|,(?=\\s*[\\]}])`, 'g');

/** JSON begins with an ASCII character, so a zero gives UTF-16 away even without a byte-order mark. */
function decodeText(bytes: Uint8Array): string {
  const [first, second] = bytes;
  if (first === 0xff || second === 0) return new TextDecoder('utf-16le').decode(bytes);
  if (first === 0xfe || first === 0) return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    throw new Error('Its encoding is unknown: save it as UTF-8');
  }
}

export function parseDocument(bytes: Uint8Array): unknown {
  // Blanks keep an error's line and column true.
  const blank = (match: string, string?: string) => string ?? match.replace(/[^\n]/g, ' ');
  return JSON.parse(decodeText(bytes).replace(COMMENT, blank).replace(TRAILING_COMMA, blank));
}
