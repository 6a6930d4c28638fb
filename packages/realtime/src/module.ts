import { FeatureModule, type ModuleImport } from '#core';
import { REALTIME_OPTIONS, type RealtimeOptions } from './options.js';
import { SseStream } from './sse/sse-stream.js';

@FeatureModule({ providers: [{ provide: SseStream, fromScope: (scope) => scope.peek(SseStream) }] })
export class RealtimeModule {
  static configure(options: RealtimeOptions): ModuleImport {
    return { imports: [RealtimeModule], providers: [{ provide: REALTIME_OPTIONS, useValue: options }] };
  }
}
