import { FeatureModule, type ModuleImport } from '#core';
import { LogOpener } from './channels/log-opener.js';
import { RealtimeSettings, type RealtimeOptions } from './options.js';
import { SseStream } from './sse/sse-stream.js';

@FeatureModule({
  providers: [{ provide: SseStream, fromScope: (scope) => scope.peek(SseStream) }],
  extensions: [LogOpener],
})
export class RealtimeModule {
  /** Throws a `RangeError` for a bad option. */
  static configure(options: RealtimeOptions): ModuleImport {
    return {
      imports: [RealtimeModule],
      providers: [{ provide: RealtimeSettings, useValue: new RealtimeSettings(options) }],
    };
  }
}
