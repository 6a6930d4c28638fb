import type { DriverOptions, QueueDriver } from '../driver.js';

export declare function openBullMqDriver(options: DriverOptions): Promise<QueueDriver>;
