import { Module } from 'tenonjs';
import { OrderController } from './order.controller.js';

@Module({ controllers: [OrderController] })
export class OrdersModule {}
