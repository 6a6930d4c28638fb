import {
  BootReport,
  BuiltIn,
  Injector,
  Invoker,
  type Binding,
  type Class,
  type Extension,
  type PayloadScope,
  type Reader,
} from '#core';
import { declaredPayload, isDto } from '#validation';
import { ResqueContext } from './context.js';
import { declarations } from './decorator.js';
import { checkName, checkWorkedQueue } from './format/names.js';
import { ResqueSettings } from './options.js';

interface Handler {
  readonly at: string;
  readonly queue: string;
  /** Whether it asks for one DTO, which then stands for the job's only argument. */
  readonly takesDto: boolean;
  readonly call: Reader<PayloadScope>;
}

/** The app's `@ResqueJob` classes, by their names in Resque. */
@BuiltIn()
export class Handlers implements Extension {
  readonly #byName = new Map<string, Handler>();
  #patterns: [pattern: string, regex: RegExp][] = [];

  constructor(
    private readonly settings: ResqueSettings,
    private readonly injector: Injector,
    private readonly invoker: Invoker,
    private readonly report: BootReport,
  ) {}

  /** The queues to work, most urgent first. */
  get queues(): string[] {
    return this.settings.queues ?? [...new Set([...this.#byName.values()].map(({ queue }) => queue))];
  }

  /** The name or pattern under which a queue is worked. */
  patternOf(queue: string): string {
    return this.#patterns.find(([, regex]) => regex.test(queue))?.[0] ?? queue;
  }

  get(name: string): Handler | undefined {
    return this.#byName.get(name);
  }

  scan(type: Class, binding: Binding): void {
    // A test's stand-in for a job's class runs that class's jobs.
    const [declared] = [type, binding.token].flatMap((token) => declarations.nearest(token as Class));
    if (!declared) return;
    const at = type.name;
    const name = checkName(declared.name, "A Resque job's class");
    const queue = checkWorkedQueue(declared.queue);

    if (!('handle' in type.prototype)) {
      const message = `${at} has no handle() method.`;
      return this.report.add({ code: 'TENON_MISSING_METHOD', at, message, fix: 'Add handle(args).' });
    }
    const rival = this.#byName.get(name);
    if (rival) {
      const message = `The Resque class "${name}" is already taken by ${rival.at}.`;
      return this.report.add({ code: 'TENON_DUPLICATE_JOB', at, message, fix: 'Give each a name of its own.' });
    }

    const call = this.invoker.compileForPayload({ type, binding, method: 'handle' }, [Object, ResqueContext]);
    this.#byName.set(name, { at, queue, call, takesDto: isDto(declaredPayload(type, 'handle').shape) });
  }

  /** Takes in the jobs that a value or a factory provides, which have no class to be scanned. */
  finish(): void {
    for (const binding of this.injector.bindings) {
      const { type, token } = binding;
      if (type || typeof token !== 'function') continue;
      this.report.attempt(token.name, () => this.scan(token as Class, binding));
    }
    this.#patterns = this.queues.map((pattern) => [pattern, regexOf(pattern)]);
  }
}

function regexOf(pattern: string): RegExp {
  return new RegExp(`^${pattern.replace(/[$()+.\\^|]/g, '\\$&').replaceAll('*', '.*')}$`, 's');
}
