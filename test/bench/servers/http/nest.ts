import {
  Body,
  Controller,
  Get,
  Inject,
  Injectable,
  Module,
  Param,
  ParseIntPipe,
  Post,
  Query,
  Scope,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
  type CallHandler,
  type CanActivate,
  type ExecutionContext,
  type NestInterceptor,
} from '@nestjs/common';
import { NestFactory, REQUEST } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import type { FastifyRequest } from 'fastify';
import { map } from 'rxjs';
import { listBooksByHand, receiptOf } from './data.js';
import { Order } from './order.js';

@Injectable()
class KeyGuard implements CanActivate {
  canActivate(context: ExecutionContext) {
    return context.switchToHttp().getRequest<FastifyRequest>().headers['x-key'] === 'open';
  }
}

@Injectable()
class Envelope implements NestInterceptor {
  intercept(_context: ExecutionContext, next: CallHandler) {
    return next.handle().pipe(map((data: unknown) => ({ data })));
  }
}

@Injectable({ scope: Scope.REQUEST })
class Viewer {
  readonly name: unknown;

  constructor(@Inject(REQUEST) request: FastifyRequest) {
    this.name = request.headers['x-user'];
  }
}

@Controller()
class Routes {
  @Get('/hello')
  hello() {
    return { hello: 'world' };
  }

  @Get('/users/:id')
  @UseGuards(KeyGuard)
  @UseInterceptors(Envelope)
  user(@Param('id', ParseIntPipe) id: number, @Query('fields') fields: string) {
    return { id, fields };
  }

  @Post('/orders')
  order(@Body(new ValidationPipe({ whitelist: true, transform: true })) order: Order) {
    return receiptOf(order);
  }

  @Get('/books')
  books(@Query('include') include?: string) {
    return listBooksByHand(include);
  }
}

/** Apart from the other routes, since the scope of its dependency spreads to the whole controller. */
@Controller()
class Account {
  constructor(private viewer: Viewer) {}

  @Get('/me')
  me() {
    return { name: this.viewer.name };
  }
}

@Module({ controllers: [Routes, Account], providers: [Viewer] })
class Bench {}

const app = await NestFactory.create(Bench, new FastifyAdapter(), { logger: false });
await app.listen(0, '127.0.0.1');
console.log(await app.getUrl());
