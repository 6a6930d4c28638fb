import type { DriverOptions, QueueDriver } from '../driver.js';

export declare function openSqliteDriver(options: DriverOptions): Promise<QueueDriver>;
