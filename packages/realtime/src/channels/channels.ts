import { BuiltIn } from '#core';
import { checkChannel } from './client.js';
import { Hub } from './hub.js';
import { toPacket, type Message } from './packet.js';

/** Sends messages to connected clients. */
@BuiltIn()
export class Channels {
  constructor(private readonly hub: Hub) {}

  /** Sends to every client that has joined the channel, and keeps the message for those that reconnect. */
  async publish(channel: string, message: Omit<Message, 'id'>): Promise<void> {
    checkChannel(channel);
    await this.hub.log.append({ kind: 'publish', channel, packet: toPacket(message) });
  }

  /** Sends to one client, by its `id`. If it has gone, nothing happens. */
  async sendToClient(client: string, message: Message): Promise<void> {
    const packet = toPacket(message);
    const local = this.hub.addressable.get(client);
    if (local) local.write(packet);
    else await this.hub.log.append({ kind: 'send', client, packet });
  }
}
