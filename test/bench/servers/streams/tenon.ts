import { App, Channels, Controller, createApp, Get, Query, Sse, SseStream } from 'tenonjs';
import { memory, publishAll } from './shared.js';

@Controller()
class Feed {
  constructor(private channels: Channels) {}

  @Sse('/live')
  live(stream: SseStream) {
    stream.join('orders');
  }

  @Get('/publish')
  publish(@Query('count') count: number, @Query('burst') burst: boolean) {
    return publishAll(count, burst, (data) => this.channels.publish('orders', { event: 'order', data }));
  }

  @Get('/memory')
  memory() {
    return memory();
  }
}

@App({ controllers: [Feed] })
class Bench {}

console.log(await (await createApp(Bench)).listen({ port: 0 }));
