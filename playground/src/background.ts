/** A worker that does one thing at a time, and can be stopped. */

export type Reply<Result> = { result: Result } | { error: string };

export class Background<Request, Result> {
  #worker?: Worker;
  #finish?: (result: undefined) => void;

  constructor(readonly start: () => Worker) {}

  /** Stops the work before. Gives `undefined` if this is stopped in its turn. */
  run(request: Request): Promise<Result | undefined> {
    this.stop();
    const worker = (this.#worker ??= this.start());
    return new Promise((resolve, reject) => {
      this.#finish = resolve;
      worker.onmessage = ({ data }: MessageEvent<Reply<Result>>) => {
        this.#finish = undefined;
        return "error" in data ? reject(new Error(data.error)) : resolve(data.result);
      };
      worker.onerror = (event) => {
        reject(new Error(event.message || "the worker could not run"));
        this.stop();
      };
      worker.postMessage(request);
    });
  }

  /** WebAssembly cannot be interrupted, so a busy worker is ended, and the next request starts another. */
  stop(): void {
    if (this.#worker && this.#finish) {
      this.#worker.onmessage = null;
      this.#worker.terminate();
      this.#finish(undefined);
      this.#worker = this.#finish = undefined;
    }
  }
}

/** The worker's side. */
export function serve<Request, Result>(work: (request: Request) => Promise<Result>): void {
  self.onmessage = ({ data }: MessageEvent<Request>) =>
    work(data).then(
      (result) => self.postMessage({ result }),
      (error) => self.postMessage({ error: error instanceof Error ? error.message : String(error) }),
    );
}
