import { Injectable } from 'tenonjs';
import { AmqpClient, AmqpModule, MessageContext, type AmqpOptions } from 'tenonjs/amqp';
import { vi } from 'vitest';
import { AMQP_URL } from '../../../test/support/rabbitmq.js';
import { serve } from '../../../test/support/serve.js';

export async function serveAmqp(providers = [], options: AmqpOptions = {}, env = {}) {
  const served = await serve({ imports: [AmqpModule.configure({ url: AMQP_URL, ...options })], providers }, { env });
  return { ...served, client: served.app.get(AmqpClient) };
}

/** A provider with one method, which has this decorator. */
export function handler(decorator: MethodDecorator, handle: (payload, message: MessageContext) => unknown) {
  @Injectable()
  class Handler {
    @decorator handle(payload: unknown, message: MessageContext) {
      return handle(payload, message);
    }
  }
  return Handler;
}

export const eventually = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

export function gate() {
  let open: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}
