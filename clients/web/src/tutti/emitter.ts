/** Calls its listeners in the order they came. */
export class Emitter<T = void> {
  private readonly listeners = new Set<(value: T) => void>();

  /** Listens until `until` is aborted, or for ever. */
  on(listener: (value: T) => void, until?: AbortSignal): void {
    if (until?.aborted) return;
    this.listeners.add(listener);
    until?.addEventListener('abort', () => this.listeners.delete(listener));
  }

  emit(value: T): void {
    for (const listener of [...this.listeners]) {
      if (this.listeners.has(listener)) listener(value);
    }
  }
}
