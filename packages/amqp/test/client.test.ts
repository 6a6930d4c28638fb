import { getEventListeners } from 'node:events';
import { AmqpError, RpcError } from 'tenonjs/amqp';
import { describe, expect, it } from 'vitest';
import { hasRabbitMq, otherService } from '../../../test/support/rabbitmq.js';
import { eventually, serveAmqp } from './amqp-app.js';

describe.skipIf(!hasRabbitMq)('AmqpClient, against bare amqplib', () => {
  it('gives each call its own reply, in whatever order they come', async () => {
    const other = await otherService();
    const name = other.name('v2');
    const requests = await other.listen(`${name}-v2`);
    const { client } = await serveAmqp();

    const calls = [1, 2, 3].map((n) => client.call(name, { n }, { version: 'v2', headers: { a: 'b' } }));
    await eventually(() => expect(requests).toHaveLength(3));
    expect(String(requests[0].content)).toBe('{"n":1}');
    expect(requests[0].properties).toMatchObject({ contentType: 'application/json', headers: { a: 'b' } });
    for (const request of requests.reverse()) await other.answer(request, request.content);
    expect(await Promise.all(calls)).toEqual([{ n: 1 }, { n: 2 }, { n: 3 }]);
  });

  it('tells an error reply and an unreadable one from a value', async () => {
    const other = await otherService();
    const name = other.name();
    await other.listen(name, (request) => {
      const [text, contentType] = JSON.parse(String(request.content));
      return other.answer(request, Buffer.from(text), { contentType });
    });
    const { client } = await serveAmqp();

    const error = await client
      .call(name, ['{"status":409,"detail":"Taken"}', 'application/problem+json'])
      .catch((e) => e);
    expect(error).toBeInstanceOf(RpcError);
    expect(error).toMatchObject({ status: 409, problem: { detail: 'Taken' } });
    await expect(client.call(name, ['null', 'application/problem+json'])).rejects.toMatchObject({ status: 500 });
    await expect(client.call(name, ['<html>'])).rejects.toMatchObject({ reason: 'bad-reply' });
    expect(await client.call(name, ['{"status":500}'])).toEqual({ status: 500 });
  });

  it('fails at once with no queue, a full one or a payload too large, and spares the other messages', async () => {
    const other = await otherService();
    const [missing, small] = [other.name(), other.name()];
    await other.channel.assertQueue(small, { maxLength: 1, overflow: 'reject-publish' });
    const { client } = await serveAmqp([], { timeout: '1h', maxPayload: 10 });

    const sent = [client.call(missing), client.send(small, 1), client.send(missing, 2)];
    const reasons = await Promise.all(sent.map((one) => one.catch((e) => e instanceof AmqpError && e.reason)));
    expect(reasons).toEqual(['no-queue', undefined, 'no-queue']);
    await expect(client.send(small, 3)).rejects.toMatchObject({ reason: 'refused' });
    await expect(client.send(small, 'x'.repeat(10))).rejects.toThrow('12 bytes, and maxPayload is 10');
    expect((await other.take(small)).properties.deliveryMode).toBe(2);
  });

  it('lets a request expire with its caller', async () => {
    const other = await otherService();
    const [name, expired] = [other.name(), other.name()];
    await other.channel.assertQueue(expired);
    await other.channel.assertQueue(name, { deadLetterExchange: '', deadLetterRoutingKey: expired });
    const { client } = await serveAmqp();
    await expect(client.call(other.name())).rejects.toThrow('There is no queue');

    await expect(client.call(name, 1, { timeout: 200 })).rejects.toMatchObject({ reason: 'timeout' });
    expect((await other.take(expired)).properties.headers['x-first-death-reason']).toBe('expired');
  });

  it('stops waiting on a signal, and drops the late reply', async () => {
    const other = await otherService();
    const name = other.name();
    const requests = await other.listen(name);
    const { client, logs } = await serveAmqp();
    const [first, second] = [new AbortController(), new AbortController()];
    await expect(client.call(name, 0, { signal: AbortSignal.abort('early') })).rejects.toBe('early');

    const abandoned = client.call(name, 1, { signal: first.signal });
    const awaited = client.call(name, 2, { signal: second.signal });
    await eventually(() => expect(requests).toHaveLength(2));
    first.abort('enough');
    await expect(abandoned).rejects.toBe('enough');
    for (const request of requests) await other.answer(request, request.content);
    expect(await awaited).toBe(2);
    expect([first, second].flatMap(({ signal }) => getEventListeners(signal, 'abort'))).toEqual([]);
    expect(logs.filter(({ msg }) => !msg.startsWith('Listening'))).toEqual([]);
  });

  it('ends open calls when the app closes, and refuses later ones', async () => {
    const other = await otherService();
    const name = other.name();
    const requests = await other.listen(name);
    const { app, client } = await serveAmqp();
    const open = client.call(name).catch((error) => error.reason);
    await eventually(() => expect(requests).toHaveLength(1));
    void client.send(name, 'not awaited');
    await app.close();
    expect(await open).toBe('unavailable');
    await expect(client.send(name)).rejects.toThrow('the app has been closed');
    await eventually(() => expect(requests).toHaveLength(2));
  });
});
