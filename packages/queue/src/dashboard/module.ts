import { BootReport, BuiltIn, FeatureModule, Inject, Token, type Class, type ModuleImport } from '#core';
import type { Guard } from '#http';
import { QueueModule } from '../module.js';
import { dashboardController } from './controller.js';

export interface QueueDashboardOptions {
  /** Where it is served, under the app's `http.prefix`. Default: `'/queues'`. */
  path?: string;
  /** Who may see and use it. It does not boot without one. */
  guards: Class<Guard>[];
}

const GUARDED = new Token<boolean>('whether the queue dashboard has a guard');

@BuiltIn()
class GuardCheck {
  constructor(
    @Inject(GUARDED) private readonly guarded: boolean,
    private readonly report: BootReport,
  ) {}

  compile(): void {
    if (this.guarded) return;
    this.report.add({
      code: 'TENON_UNGUARDED_DASHBOARD',
      at: 'QueueDashboardModule',
      message: 'It has no guard, so anyone could read payloads and delete jobs.',
      fix: 'Import QueueDashboardModule.configure({ guards: [AdminGuard] }).',
    });
  }
}

/** Serves live pages, and the same data as JSON, for watching and steering the app's queues. */
@FeatureModule({
  imports: [QueueModule],
  providers: [{ provide: GUARDED, useValue: false }],
  extensions: [GuardCheck],
})
export class QueueDashboardModule {
  static configure(options: QueueDashboardOptions): ModuleImport {
    const { path = '/queues', guards }: Partial<QueueDashboardOptions> = options ?? {};
    const guarded = Array.isArray(guards) && guards.length > 0;
    return {
      imports: [QueueDashboardModule],
      controllers: guarded ? [dashboardController(path, guards)] : [],
      providers: [{ provide: GUARDED, useValue: guarded }],
    };
  }
}
