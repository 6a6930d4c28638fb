import type { Channel, ChannelModel, Options } from 'amqplib';

const NOT_FOUND = 404;
const PRECONDITION_FAILED = 406;

/** Makes a queue unless there is one. One that another service has made is taken as it is, whatever its arguments. */
export async function ensureQueue(model: ChannelModel, queue: string, options?: Options.AssertQueue): Promise<void> {
  if (await attempt(model, NOT_FOUND, (channel) => channel.checkQueue(queue))) return;
  await attempt(model, PRECONDITION_FAILED, (channel) => channel.assertQueue(queue, options));
}

/** A refusal closes the channel, so each question gets its own. */
async function attempt(model: ChannelModel, tolerated: number, ask: (channel: Channel) => Promise<unknown>) {
  const channel = (await model.createChannel()).on('error', () => {});
  try {
    await ask(channel);
    await channel.close();
    return true;
  } catch (error) {
    if ((error as { code?: unknown }).code === tolerated) return false;
    throw error;
  }
}
