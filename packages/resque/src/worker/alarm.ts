/** A sleep that can be cut short. A ring while nobody sleeps cuts the next one short, so none is missed. */
export class Alarm {
  #rung = false;
  #wake: (() => void) | undefined;

  ring(): void {
    this.#rung = true;
    this.#wake?.();
  }

  async sleep(duration: number): Promise<void> {
    let timer: NodeJS.Timeout | undefined;
    if (!this.#rung) await new Promise<void>((resolve) => (timer = setTimeout((this.#wake = resolve), duration)));
    clearTimeout(timer);
    this.#rung = false;
  }
}
