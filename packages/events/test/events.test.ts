import { Controller, Event, Events, Get, Injectable, ListensTo } from 'tenonjs';
import { expect, test } from 'vitest';
import { bootProblems, serve } from '../../../test/support/serve.js';

@Event('placed')
class Placed {
  constructor(readonly id: number) {}
}

/** An app with two listeners of `Placed`, which call `act` and then note what they heard. */
async function listen(act = (_who: string, _event): unknown => undefined) {
  const heard = [];
  @Injectable()
  class Ears {
    @ListensTo(Placed) async byClass(event: Placed) {
      await act('class', event);
      heard.push(`class ${event.id}`);
    }
    @ListensTo('placed') @ListensTo('other') async byName(event) {
      await act('name', event);
      heard.push(`name ${event?.id}`);
    }
  }
  const { app } = await serve({ providers: [Ears] });
  return { events: app.get(Events), heard };
}

test('runs listeners in turn, for one event, several, a list or a name', async () => {
  const { events, heard } = await listen((who) => who === 'class' && new Promise(setImmediate));
  await events.emit(new Placed(1));
  await events.emit(new Placed(2), new Placed(3));
  await events.emit([new Placed(4)]);
  await events.emit('placed', { id: 5 });
  await events.emit([]);
  await events.emit('unheard');
  await events.emit('other');
  expect(heard).toEqual([...[1, 2, 3, 4, 5].flatMap((id) => [`class ${id}`, `name ${id}`]), 'name undefined']);
});

test('emitIf and emitUnless follow their condition', async () => {
  const { events, heard } = await listen();
  await events.emitIf(true, 'other', { id: 1 });
  await events.emitIf(0, 'other', { id: 2 });
  await events.emitUnless('yes', 'other', { id: 3 });
  await events.emitUnless(null, 'other', { id: 4 });
  expect(heard).toEqual(['name 1', 'name 4']);
});

test('a listener that throws stops no other, and emit rejects with what was thrown', async () => {
  const { events, heard } = await listen((who, { id }) => who === 'class' && Promise.reject(new Error(`no ${id}`)));
  await expect(events.emit(new Placed(1))).rejects.toThrow('no 1');
  const both = await events.emit(new Placed(2), new Placed(3)).catch((error) => error);
  expect(both).toBeInstanceOf(AggregateError);
  expect(both.errors.map(({ message }) => message)).toEqual(['no 2', 'no 3']);
  expect(heard).toEqual(['name 1', 'name 2', 'name 3']);
});

test('a shouldBeQueued that throws costs no other event its listeners', async () => {
  class Undecided extends Placed {
    shouldBeQueued() {
      throw new Error('undecided');
    }
  }
  const { events, heard } = await listen();
  await expect(events.emit(new Undecided(1), new Placed(2))).rejects.toThrow('undecided');
  expect(heard).toEqual(['class 2', 'name 2']);
});

test.each([
  [{ id: 2 }, 'Object is not an event'],
  [null, 'null is not an event'],
  [Placed, 'Emit an instance of Placed'],
])('refuses %o as an event, and emits none of the others', async (stray, message) => {
  const { events, heard } = await listen();
  await expect(events.emit(new Placed(1), stray)).rejects.toThrow(message);
  expect(heard).toEqual([]);
});

test("a listener shares the request-scoped providers of the emitter's request", async () => {
  @Injectable({ scope: 'request' })
  class Trail {
    steps = [];
  }
  @Controller()
  class Orders {
    @Get() async place(events: Events, trail: Trail) {
      await events.emit(new Placed(1));
      return trail.steps;
    }
    @ListensTo(Placed) note(event: Placed, trail: Trail) {
      trail.steps.push(event.id);
    }
  }
  const { http } = await serve({ controllers: [Orders] });
  await http.get('/').expect(200, [1]);
  await http.get('/').expect(200, [1]);
});

test('mistakes fail at boot', async () => {
  class Plain {}
  @Event('soon')
  class Soon {
    shouldBeQueued() {}
  }
  @Injectable()
  class Ears {
    @ListensTo(Plain) plain() {}
    @ListensTo(undefined) circular() {}
    @ListensTo(Placed, {}) queued() {}
    @ListensTo('soon') soon(_event: Soon) {}
  }
  expect((await bootProblems({ providers: [Ears] })).map(({ code, at }) => `${code} ${at}`)).toEqual([
    'TENON_NOT_AN_EVENT Ears.plain',
    'TENON_UNDEFINED_CLASS Ears.circular, @ListensTo',
    'TENON_MISSING_MODULE Ears.queued',
    'TENON_MISSING_MODULE Ears.soon',
  ]);
});

test('an event that boot could not see says that it needs a queue', async () => {
  const { events } = await listen();
  await expect(events.emit('other', { shouldBeQueued: () => true })).rejects.toThrow('the app has no QueueModule');
});
