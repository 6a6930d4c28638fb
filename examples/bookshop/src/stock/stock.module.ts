import { Module } from 'tenonjs';
import { StockGateway } from './stock.gateway.js';

@Module({ controllers: [StockGateway] })
export class StockModule {}
