import { Controller, Get, Module, Query, Sse, type MessageEvent } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { startWith, Subject } from 'rxjs';
import { publishAll } from './shared.js';

@Controller()
class Feed {
  readonly #orders = new Subject<MessageEvent>();

  // The greeting sends the headers, which tells the load that it has subscribed.
  @Sse('/live')
  live() {
    return this.#orders.pipe(startWith({ data: 'hello' }));
  }

  @Get('/publish')
  publish(@Query('count') count: string, @Query('burst') burst: string) {
    return publishAll(Number(count), burst === 'true', (data) => this.#orders.next({ type: 'order', data }));
  }
}

@Module({ controllers: [Feed] })
class Bench {}

const app = await NestFactory.create(Bench, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
