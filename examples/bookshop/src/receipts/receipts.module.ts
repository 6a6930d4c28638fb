import { Module } from 'tenonjs';
import { ReceiptWriter } from './receipt.writer.js';

@Module({ providers: [ReceiptWriter] })
export class ReceiptsModule {}
