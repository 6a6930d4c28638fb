import { FeatureModule } from '#core';
import { Listeners } from './listeners.js';

@FeatureModule({ extensions: [Listeners] })
export class EventsModule {}
