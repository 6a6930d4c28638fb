import { once } from 'node:events';
import { get } from 'node:http';
import {
  Channels,
  Controller,
  OnSSEClose,
  OnSSEConnection,
  OnSSEError,
  Query,
  Sse,
  SseStream,
  type AppOptions,
} from 'tenonjs';
import { openSse } from 'tenonjs/testing';
import { onTestFinished, vi } from 'vitest';
import { serve } from '../../../test/support/serve.js';

type FeedOptions = AppOptions & { onConnection?: (stream: SseStream) => unknown };

/** Serves `/feed`, which joins each `?channel=` and then runs `handler`. `hooks` lists the hooks that have run. */
export async function serveFeed(
  handler?: (stream: SseStream) => unknown,
  { onConnection, ...options }: FeedOptions = {},
) {
  const hooks = [];
  const streams: SseStream[] = [];

  @Controller()
  class Feed {
    @Sse('/feed')
    feed(stream: SseStream, @Query('channel', { type: [String] }) names: string[] = []) {
      streams.push(stream);
      for (const name of names) stream.join(name);
      return handler?.(stream);
    }

    @OnSSEConnection() opened(stream: SseStream) {
      hooks.push('connection');
      return onConnection?.(stream);
    }

    @OnSSEError() failed(error: Error) {
      hooks.push(`error: ${error.message}`);
    }

    @OnSSEClose() closed() {
      hooks.push('close');
    }
  }

  const served = await serve({ controllers: [Feed], ...options });
  const open = (query = '', lastEventId?: string) => openSse(served.app, `/feed?${query}`, { lastEventId });
  return { ...served, hooks, streams, open, channels: served.app.get(Channels) };
}

/** A response that nothing reads until the test does. */
export async function stalledReader(url: string, headers = {}) {
  const request = get(url, { agent: false, headers }).on('error', () => {});
  onTestFinished(() => void request.destroy());
  const [response] = await once(request, 'response');
  return response;
}

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 15_000, interval: 5 });

/** A promise that the test settles. */
export function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
