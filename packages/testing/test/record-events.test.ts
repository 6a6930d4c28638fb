import { Event, Events, Injectable, ListensTo } from 'tenonjs';
import { recordEvents } from 'tenonjs/testing';
import { expect, test } from 'vitest';
import { serve } from '../../../test/support/serve.js';

@Event('placed')
class Placed {}

@Injectable()
class Ears {
  heard = 0;
  @ListensTo(Placed) @ListensTo('paid') hear() {
    this.heard++;
  }
}

test.each([
  [undefined, 2],
  [[Placed], 1],
  [true, 0],
])('records events, and with mute %o lets %i through', async (mute, heard) => {
  const { app } = await serve({ providers: [Ears] });
  const record = recordEvents(app, { mute });
  const placed = new Placed();
  await app.get(Events).emit(placed);
  await app.get(Events).emit('paid', 5);
  expect(record.all.map(({ name }) => name)).toEqual(['placed', 'paid']);
  expect(record.of(Placed)[0]).toBe(placed);
  expect(record.of('paid')).toEqual([5]);
  expect(() => record.of(Ears)).toThrow('Ears is not an event');
  expect(app.get(Ears).heard).toBe(heard);

  record.clear();
  record.stop();
  await app.get(Events).emit(placed);
  expect([record.all, app.get(Ears).heard]).toEqual([[], heard + 1]);
});
