import { FeatureModule, type ModuleImport } from '#core';
import { ResqueContext } from './context.js';
import { Handlers } from './handlers.js';
import { RESQUE_OPTIONS, type ResqueOptions } from './options.js';
import { Resque } from './resque.js';
import { ResqueScope } from './worker/scope.js';
import { ResqueWorker } from './worker/worker.js';

/** Provides `Resque`, and runs the app's `@ResqueJob` classes unless `work` is false. */
@FeatureModule({
  providers: [
    { provide: RESQUE_OPTIONS, useValue: {} },
    { provide: ResqueContext, fromScope: (scope) => (scope instanceof ResqueScope ? scope : undefined) },
    Resque,
    ResqueWorker,
  ],
  extensions: [Handlers],
})
export class ResqueModule {
  static configure(options: ResqueOptions): ModuleImport {
    return { imports: [ResqueModule], providers: [{ provide: RESQUE_OPTIONS, useValue: options }] };
  }
}
