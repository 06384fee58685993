/** OSC 1.0 packets, as far as Tutti uses them. */

export type Argument = number | string;

export interface Message {
  address: string;
  args: Argument[];
}

/** OSC counts seconds from 1900. */
const SECONDS_BEFORE_UNIX = 2208988800;

const padded = (length: number) => (length + 3) & ~3;
const isInt32 = (value: number) => value === (value | 0);

function encodeString(text: string): Uint8Array {
  if (text.includes('\0')) throw new Error('An OSC string cannot hold a null character');
  const bytes = new TextEncoder().encode(text);
  const field = new Uint8Array(padded(bytes.length + 1));
  field.set(bytes);
  return field;
}

function encodeNumber(value: number): Uint8Array {
  const view = new DataView(new ArrayBuffer(4));
  if (isInt32(value)) view.setInt32(0, value);
  else view.setFloat32(0, value);
  return new Uint8Array(view.buffer);
}

function join(fields: Uint8Array[]): Uint8Array {
  const packet = new Uint8Array(fields.reduce((length, field) => length + field.length, 0));
  let offset = 0;
  for (const field of fields) {
    packet.set(field, offset);
    offset += field.length;
  }
  return packet;
}

export function encode({ address, args }: Message): Uint8Array {
  const tags = args.map((arg) => (typeof arg === 'string' ? 's' : isInt32(arg) ? 'i' : 'f'));
  const fields = args.map((arg) => (typeof arg === 'string' ? encodeString(arg) : encodeNumber(arg)));
  return join([encodeString(address), encodeString(`,${tags.join('')}`), ...fields]);
}

/** `time` is in Unix seconds. */
export function encodeBundle(time: number, messages: Message[]): Uint8Array {
  const tag = new DataView(new ArrayBuffer(8));
  tag.setUint32(0, Math.floor(time) + SECONDS_BEFORE_UNIX);
  tag.setUint32(4, (time % 1) * 2 ** 32);
  const elements = messages.map(encode).flatMap((packet) => [encodeNumber(packet.length), packet]);
  return join([encodeString('#bundle'), new Uint8Array(tag.buffer), ...elements]);
}

class Reader {
  private offset = 0;

  constructor(private readonly bytes: Uint8Array) {}

  get done(): boolean {
    return this.offset >= this.bytes.length;
  }

  take(length: number): Uint8Array {
    if (length < 0 || this.offset + length > this.bytes.length)
      throw new Error('The OSC packet is cut short');
    this.offset += length;
    return this.bytes.subarray(this.offset - length, this.offset);
  }

  string(): string {
    const length = this.bytes.indexOf(0, this.offset) - this.offset;
    if (length < 0) throw new Error('An OSC string has no end');
    return new TextDecoder().decode(this.take(padded(length + 1)).subarray(0, length));
  }

  word(): DataView {
    const { buffer, byteOffset } = this.take(4);
    return new DataView(buffer, byteOffset, 4);
  }

  argument(tag: string): Argument {
    if (tag === 's') return this.string();
    if (tag === 'i') return this.word().getInt32(0);
    if (tag === 'f') return this.word().getFloat32(0);
    throw new Error(`Tutti sends no OSC type "${tag}"`);
  }
}

/** The messages of a packet, in order, whether or not it is a bundle. Throws if it is malformed. */
export function decode(packet: Uint8Array): Message[] {
  const reader = new Reader(packet);
  const address = reader.string();
  if (address !== '#bundle') {
    const tags = reader.done ? [] : [...reader.string().slice(1)];
    return [{ address, args: tags.map((tag) => reader.argument(tag)) }];
  }
  reader.take(8);
  const messages: Message[] = [];
  while (!reader.done) messages.push(...decode(reader.take(reader.word().getInt32(0))));
  return messages;
}
