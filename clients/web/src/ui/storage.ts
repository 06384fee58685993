/** A value that outlives a reload. Where the browser forbids storage, it lasts as long as the page. */
export class Kept<T> {
  private cached?: T;

  constructor(
    private readonly key: string,
    private readonly shelf: 'localStorage' | 'sessionStorage',
  ) {}

  get(): T | undefined {
    try {
      return (this.cached ??= (JSON.parse(window[this.shelf].getItem(this.key) ?? 'null') as T) ?? undefined);
    } catch {
      return this.cached;
    }
  }

  set(value: T): void {
    this.cached = value;
    try {
      window[this.shelf].setItem(this.key, JSON.stringify(value));
    } catch {
      // The copy in memory will have to do.
    }
  }
}
