import { Emitter } from '../tutti';
import { openSocket } from '../tutti/connection';
import { Pacer } from './pacer';

export interface Mix {
  master: number;
  outputs: Record<string, number>;
}

export const EVERYONE: Mix = { master: 1, outputs: {} };

const HEADER_BYTES = 4;
const RETRY_MS = 1000;

interface Output {
  context: AudioContext;
  analyser: AnalyserNode;
  volume: GainNode;
  pacer: Pacer;
}

/**
 * Plays the server's monitor stream. It schedules plain buffers, since a page at an `http://` address on a
 * LAN may have neither an AudioWorklet nor an AudioDecoder.
 */
export class Monitor {
  /** Fires when `listening` or `blocked` changes. */
  readonly changed = new Emitter();
  listening = false;

  private mix = EVERYONE;
  private analysts = 0;
  private socket?: WebSocket;
  private output?: Output;

  constructor(private readonly url: string) {}

  /** The browser holds sound back until the page is touched. */
  get blocked(): boolean {
    return this.listening && this.output !== undefined && this.output.context.state !== 'running';
  }

  /** Undefined until the stream has started. */
  get analyser(): AnalyserNode | undefined {
    return this.output?.analyser;
  }

  listen(on: boolean): void {
    this.listening = on;
    this.unblock();
    this.output?.volume.gain.setTargetAtTime(Number(on), this.output.context.currentTime, 0.02);
    this.update();
    this.changed.emit();
  }

  /** Keeps the stream flowing into `analyser`, heard or not. */
  analyse(until: AbortSignal): void {
    this.analysts++;
    this.update();
    until.addEventListener('abort', () => {
      this.analysts--;
      this.update();
    });
  }

  setMix(mix: Mix): void {
    this.mix = mix;
    if (this.socket?.readyState === WebSocket.OPEN)
      this.socket.send(JSON.stringify({ format: 'pcm16', ...mix }));
  }

  /** Call it from a touch or a key. */
  unblock(): void {
    if (this.output && this.output.context.state !== 'running') void this.output.context.resume();
  }

  /** Opens the stream anew, since a network that went away may have left it hanging. */
  reconnect(): void {
    this.disconnect();
    this.update();
  }

  close(): void {
    this.listening = false;
    this.disconnect();
    void this.output?.context.close();
    this.output = undefined;
  }

  private update(): void {
    if (!this.listening && this.analysts === 0) return this.disconnect();
    if (this.socket) return;
    this.socket = openSocket(this.url, '/api/monitor');
    this.socket.onopen = () => this.setMix(this.mix);
    this.socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
      if (typeof data !== 'string') return this.play(new DataView(data, HEADER_BYTES));
      const { rate } = JSON.parse(data) as { rate?: number };
      if (rate) this.prepare(rate);
    };
    this.socket.onclose = () => {
      this.disconnect();
      setTimeout(() => this.update(), RETRY_MS);
    };
  }

  private disconnect(): void {
    if (this.socket) this.socket.onmessage = this.socket.onclose = null;
    this.socket?.close();
    this.socket = undefined;
    this.output?.pacer.restart();
  }

  /** The context runs at the stream's rate: buffers resampled one by one would click at their seams. */
  private prepare(sampleRate: number): void {
    if (this.output?.context.sampleRate === sampleRate) return;
    void this.output?.context.close();
    const context = new AudioContext({ sampleRate });
    const analyser = new AnalyserNode(context, { fftSize: 4096, smoothingTimeConstant: 0 });
    const volume = new GainNode(context, { gain: Number(this.listening) });
    analyser.connect(volume).connect(context.destination);
    context.onstatechange = () => this.changed.emit();
    this.output = { context, analyser, volume, pacer: new Pacer(sampleRate) };
    this.changed.emit();
  }

  private play(samples: DataView): void {
    if (this.output?.context.state !== 'running') return this.output?.pacer.restart();
    const { context, analyser, pacer } = this.output;
    const frames = samples.byteLength / 4;
    const slot = pacer.admit(frames, context.currentTime * context.sampleRate);
    if (!slot) return;

    const buffer = context.createBuffer(2, slot.frames, context.sampleRate);
    for (const channel of [0, 1]) {
      const sample = (frame: number) => samples.getInt16(4 * Math.min(frame, frames - 1) + 2 * channel, true);
      const data = buffer.getChannelData(channel);
      // Stretched evenly to its slot, a packet that gains or loses a frame has no step in it.
      for (let index = 0; index < slot.frames; index++) {
        const at = (index * frames) / slot.frames;
        const before = sample(Math.floor(at));
        data[index] = (before + (at % 1) * (sample(Math.ceil(at)) - before)) / 32768;
      }
    }
    const source = new AudioBufferSourceNode(context, { buffer });
    source.connect(analyser);
    source.start(slot.start / context.sampleRate);
  }
}
