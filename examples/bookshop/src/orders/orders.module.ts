import { Module } from 'tenonjs';
import { OrderController } from './order.controller.js';
import { OrderFeed } from './order.feed.js';

@Module({ controllers: [OrderController], providers: [OrderFeed] })
export class OrdersModule {}
