import { createChannel, createSession } from 'better-sse';
import { serve } from './shared.js';

const channel = createChannel();

serve(
  async (request, response) => channel.register(await createSession(request, response)),
  (order) => channel.broadcast(order, 'order'),
);
